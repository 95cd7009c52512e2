"""With the real launch_ros, in a built workspace."""

import json
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest
from sensor_msgs.msg import JointState

from ppmp_bringup.isolation import free_port
from ppmp_core import load_model
from ppmp_msgs.msg import BridgeState

PATIENCE = 180

pytest.importorskip("launch_ros", reason="the ROS wheels have no launch_ros")
if not shutil.which("ros2") or subprocess.run(["ros2", "pkg", "prefix", "ppmp_bringup"]).returncode:
    pytest.skip("no workspace with ppmp_bringup is sourced", allow_module_level=True)


def command(name, **arguments):
    words = [f"{key}:={value}" for key, value in arguments.items()]
    return ["ros2", "launch", "ppmp_bringup", f"{name}.launch.py", *words]


@contextmanager
def launched(name, **arguments):
    with subprocess.Popen(command(name, **arguments), stdin=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)


@pytest.mark.parametrize("name", ["sim", "robot", "train", "replay"])
def test_every_argument_has_a_description(name):
    shown = subprocess.check_output([*command(name), "--show-args"], text=True)
    assert "'scenario'" in shown
    assert "no description given" not in shown


def test_sim_meets_the_glove_and_ends(tmp_path):
    with launched("sim", scenario="handover", seconds=4, out=tmp_path) as process:
        assert process.wait(PATIENCE) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["outcomes"]


def test_robot_comes_up_disarmed(graph, tmp_path):
    scenario = tmp_path / "robot.yaml"
    scenario.write_text(f"version: 1\nextends: handover\nlink: {{port: {free_port()}}}")
    states = graph.listen(BridgeState, "left/bridge/state")
    with launched("robot", scenario=scenario, namespace="left", rollouts="true"):
        graph.until(lambda: states)
    assert states[-1].state == BridgeState.DISARMED


def test_train_writes_the_model_and_ends(tmp_path):
    scenario = tmp_path / "short.yaml"
    scenario.write_text(
        "version: 1\nextends: ball_push\nlearning: {updates: 1, rollouts: 2, seconds: 2}"
    )
    with launched("train", scenario=scenario, output=tmp_path / "m.ppmp") as process:
        process.wait(PATIENCE)
    assert len(load_model(tmp_path / "m.ppmp").provenance["training"][-1]["curve"]) == 4


def test_replay_gives_references_and_has_no_bridge(graph, stored):
    references = graph.listen(JointState, "joint_references")
    domain = graph.node.context.get_domain_id()
    with launched("replay", scenario="handover", bag=stored / "bag", domain=domain):
        graph.until(lambda: references)
        assert "bridge" not in graph.node.get_node_names()
