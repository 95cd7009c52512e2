"""From a maker's description to a handover, with nothing edited."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import yaml
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

import ppmp
from handover_trials import RecordedPerson, initialised, one_handover
from makers_arms import ARMS, folder
from ppmp_bringup.graph import sim_graph, sim_settings
from ppmp_bringup.scenario import DATA
from ppmp_bringup.supervising.command_node import Visitor
from ppmp_core.io.files import write_csv
from ppmp_core.robots.clearance import Clearance
from ppmp_msgs.msg import BridgeState
from ppmp_sim.settings import FINGER_STATES
from ppmp_sim.tasks.object_handover import MANNERS, ObjectHandover

BAXTER = folder() / ARMS["Baxter"][0]


@pytest.fixture(scope="module", params=["Panda takes", "UR5 gives"])
def arm_from_init(request, tmp_path_factory):
    """The Panda with its maker's fingers; the UR5 with pads, and without its meshes."""
    (name, role), out = request.param.split(), tmp_path_factory.mktemp("init")
    return initialised(name, out, give=role == "gives", meshes=name == "Panda"), out


def succeeds(scenario, person, seed):
    clearance, overlaps = Clearance(scenario.robot, scenario.limits), []

    def watch(world):
        overlaps.extend(gap for gap in clearance.gaps(world.body.state()[0]) if gap.distance < 0)

    outcome = one_handover(scenario, person, seed, watch=watch)
    assert (outcome.result, overlaps, person.summary()["stray_grasps"]) == ("success", [], 0)
    assert outcome.least_distance >= 0.055
    assert outcome.approach_speed <= 0.25
    return outcome


def test_the_object_changes_hands_in_each_manner_and_on_the_live_graph(arm_from_init):
    scenario, folder = arm_from_init
    for seed, manner in enumerate((MANNERS[scenario.simulation.person.role] * 3)[:6]):
        outcome = succeeds(scenario, ObjectHandover([manner], seed), seed)
        assert outcome.closings == {"snatching": 2, "taken": 0}.get(manner, 1)
        assert manner != "clinging" or (outcome.duration > 3.5 and outcome.tug < 15)
    demo = [sys.executable, "-m", "ppmp", "demo", folder / "scenario.yaml", "--json"]
    live = json.loads(subprocess.check_output([*demo, "--seconds", "9"]))
    assert live["outcomes"][0]["passed"]


@pytest.mark.parametrize("arm_from_init", ["Panda takes"], indirect=True)
def test_from_images_it_takes_an_object_held_askew_and_leaves_an_empty_glove(arm_from_init):
    def take(**holding):
        scenario = arm_from_init[0]
        simulation = scenario.simulation
        simulation = replace(simulation, person=replace(simulation.person, **holding))
        meeting = replace(scenario.meeting, aim="object")
        scenario = replace(scenario, simulation=simulation, meeting=meeting)
        person = ObjectHandover(["brisk"])

        def watch(world):
            world.finished |= world.time > 6

        one_handover(scenario, person, 0, render=True, watch=watch)
        return [outcome.result for outcome in person.outcomes], person._outcome.closings

    assert take(hold=(-0.11, 0.06, 0.04)) == (["success"], 1)
    assert take(object_width=0.0) == ([], 0)


def test_after_a_stop_with_the_object_out_it_waits_for_home_and_release(arm_from_init, graph):
    scenario, _ = arm_from_init
    states, fingers = (
        graph.listen(BridgeState, "bridge/state"),
        graph.listen(JointState, FINGER_STATES),
    )
    graph.start(*sim_graph(scenario, sim_settings(scenario, render=False)))

    def order(name):
        return graph.call(Trigger, f"bridge/{name}")

    def says(words):
        states.clear()
        graph.until(lambda: any(words in each.reason for each in states))

    stop = graph.node.create_client(Trigger, "bridge/stop")
    assert Visitor(graph.node, graph.executor).reaches(stop, graph.PATIENCE)
    says("waiting for the person")
    graph.result(stop.call_async(Trigger.Request()))
    says("`ppmp bridge release` opens")
    assert "fault is latched" in order("home").message
    assert order("reset").success
    graph.until(lambda: "waiting for an order" in order("arm").message)
    assert order("home").message.endswith(": going home")
    says("at home")
    assert order("release").message.endswith("the gripper opens")
    says("the gripper is open")
    graph.until(lambda: fingers[-1].position[0] > 0.039)


def test_it_does_so_with_recorded_reaches(arm_from_init, shared):
    trials = sorted((shared / "handover").glob("pair*/trial000.csv"))[:4]
    scenario, _ = arm_from_init
    for number, trial in enumerate(trials):
        assert succeeds(scenario, RecordedPerson(trial, number), number).closings <= 2


def test_several_hands_are_listed_and_nothing_is_written_over(cli, tmp_path):
    with pytest.raises(SystemExit, match=r"(?s)--hand right_gripper.*--hand left_gripper"):
        cli("init", BAXTER, "-o", tmp_path / "new")
    assert not (tmp_path / "new").exists()
    (tmp_path / "scenario.yaml").write_text("mine")
    with pytest.raises(SystemExit, match="never writes over"):
        cli("init", BAXTER, "--hand", "left_gripper", "-o", tmp_path)


def scenario(tmp_path, **sections):
    (tmp_path / "s.yaml").write_text(
        yaml.safe_dump({"version": 1, "extends": "handover"} | sections)
    )
    return tmp_path / "s.yaml"


@pytest.mark.parametrize(("base", "move"), [("handover", "close"), ("handover_give", "open")])
def test_a_scenario_without_an_offset_still_hands_over(tmp_path, base, move):
    gripper = {"on_meeting": move, "service": "/fingers"}
    summary = ppmp.simulate(scenario(tmp_path, extends=base, gripper=gripper), seconds=11).summary
    assert [each["passed"] for each in summary["outcomes"]][:2] == [True, True]
    assert summary["stray_grasps"] == 0


def test_a_joint_that_runs_out_of_torque_is_named(tmp_path):
    weak = (DATA / "upper_body.urdf").read_text().replace('effort="60"', 'effort="1"')
    (tmp_path / "upper_body.urdf").write_text(weak)
    with pytest.raises(ppmp.PPMPError, match=r"elbow_joint ran out of torque"):
        ppmp.simulate(scenario(tmp_path, robot={"urdf": "upper_body.urdf"}), seconds=3)


def test_teaching_keeps_above_a_table_and_says_where_it_cannot(tmp_path, recordings, handover):
    takes = ppmp.read(recordings[:2], target="giver", response="taker")
    shelf = {"name": "the shelf", "lower": [0.4, -1, 0.0], "upper": [1, 1, 1.3]}
    blocked = scenario(tmp_path, limits={"boxes": [shelf]})
    with pytest.warns(
        ppmp.PPMPWarning, match="misses the demonstrated path.*meets the shelf"
    ) as said:
        ppmp.teach(blocked, takes)
    assert not any("Collision avoidance will limit" in str(each.message) for each in said)

    take = takes[0]
    joints = ppmp.predict(handover.policy.model, take.time, take.target)
    with pytest.warns(ppmp.PPMPWarning, match="meets the shelf in 1 of 1 demonstrations"):
        ppmp.teach(blocked, [ppmp.Demonstration(take.time, take.target, joints)])


def test_a_simulation_says_what_kept_the_robot_short(tmp_path):
    with pytest.warns(ppmp.PPMPWarning, match=r"meets limits\.hand_upper in x"):
        run = ppmp.simulate(scenario(tmp_path, limits={"hand_upper": [0.4, 9, 9]}), seconds=3)
    assert 0.37 < run.trace["hand_x"].max() < 0.41


@pytest.mark.parametrize("starts", [(2.7, 2.75, 2.8), (3.05, 3.2, 3.1)])
def test_a_wrapped_joint_is_taught_and_evaluated_the_short_way(tmp_path, starts):
    time = np.arange(40) / 30
    share = np.sin(np.pi / 2 * time / time[-1]) ** 2
    for number, start in enumerate(starts):
        pan = (start + 0.8 * share + np.pi) % (2 * np.pi) - np.pi
        rows = np.column_stack([time, share, pan, 1 - share]).tolist()
        write_csv(tmp_path / f"{number}.csv", ["time", "x", "pan", "lift"], rows)
    channels = {"target": "x", "response": "pan,lift"}
    with pytest.warns(ppmp.PPMPWarning, match="wraps round|whole turn"):
        model, error = (
            (m := ppmp.fit(ppmp.read(tmp_path, **channels))),
            ppmp.evaluate(m, tmp_path, **channels).rms,
        )
    pan = ppmp.predict(model, time, share)[:, 0]
    assert pan == pytest.approx(np.mean(starts) + 0.8 * share, abs=0.05)
    assert error < 0.1
