"""``ppmp.connect`` on the live graph: what the study example leaves untried."""

import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import ppmp
from ppmp_bringup.graph import sim_graph, sim_settings
from ppmp_bringup.scenario import DATA, load_scenario
from ppmp_msgs.msg import BridgeState, HandoverState, PolicyState

SCENARIO = """version: 1
extends: handover

robot:  # the shipped one
  hands: [right_hand]

# It has fingers.
meeting: {offset: [-0.1, 0, 0], dwell: 0.4, drift: 0.04}
gripper: {on_meeting: close, service: fingers, joint: finger, seconds: 0.2}
"""
SCRIPT = """import ppmp, sys
with ppmp.connect(domain=int(sys.argv[1])) as robot:
    robot.arm()
    try:
        robot.take(timeout=600)
    except KeyboardInterrupt:
        print("interrupted", flush=True)
        robot.take(timeout=600)
"""


def test_settings_poses_an_interrupt_and_a_script_that_dies(graph, domain, tmp_path):
    (path := tmp_path / "mine.yaml").write_text(SCENARIO)
    scenario = load_scenario(str(path))
    person = replace(scenario.simulation.person, absent=(1, 2))
    scenario = replace(scenario, simulation=replace(scenario.simulation, person=person))
    graph.start(*sim_graph(scenario, sim_settings(scenario, render=False), armed=False))
    states, policy = (
        graph.listen(BridgeState, "bridge/state"),
        graph.listen(PolicyState, "ppmp/state"),
    )
    progress = graph.listen(HandoverState, "bridge/handover_state")

    with ppmp.connect(domain=domain, timeout=graph.PATIENCE) as robot:
        with pytest.raises(ppmp.PPMPError, match=r"cannot take: .* arm\(\)"):
            robot.take()
        with pytest.raises(ppmp.PPMPError, match=r"limits\.speed must be"):
            robot.configure(speed=2)
        robot.configure(speed=0.5, stiffness=3)
        graph.until(lambda: policy and policy[-1].stiffness == pytest.approx(3))
        robot.configure(model=DATA / "handover_give.ppmp", pause=2)
        graph.until(lambda: policy[-1].stiffness == 0)
        with pytest.raises(ppmp.PPMPError, match="time-driven phase"):
            robot.configure(stiffness=4, speed=0.2)
        robot.configure(model=DATA / "handover.ppmp", stiffness=None)
        graph.until(lambda: policy[-1].stiffness > 5 and progress[-1].speed == 0.5)
    with pytest.raises(ppmp.PPMPError, match="closed"):
        robot.home()

    subprocess.run([sys.executable, "-m", "ppmp", "pose", path, "here"], check=True)
    (pose,) = load_scenario(str(path)).robot.poses
    assert (pose.name, pose.at) == ("here", pytest.approx(scenario.robot.home, abs=0.1))
    assert set(SCENARIO.splitlines()) < set(path.read_text().splitlines())

    with subprocess.Popen([sys.executable, "-c", SCRIPT, str(domain)]) as script:
        try:
            graph.until(lambda: (progress[-1].number, progress[-1].stage) == (1, "reaching"))
            script.send_signal(signal.SIGINT)
            graph.until(lambda: (progress[-1].number, progress[-1].stage) == (2, "reaching"))
        finally:
            script.kill()
    graph.until(lambda: progress[-1].outcome and states[-1].state == "disarmed")
    assert (progress[-1].outcome, progress[-1].message) == ("cancelled", "the script is gone")


def test_without_a_bridge_it_says_how_to_start_one(graph, domain):
    with pytest.raises(
        ppmp.PPMPError, match=f"/elsewhere/bridge in ROS domain {domain}. Start one"
    ):
        ppmp.connect("elsewhere", domain=domain, timeout=0)
