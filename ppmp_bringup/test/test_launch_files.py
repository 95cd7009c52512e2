"""With the real launch_ros, in a built workspace."""

import json
import os
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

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
    with launched("robot", scenario=scenario, namespace="left", rollouts="true", web="true"):
        graph.until(lambda: states)
        graph.until(lambda: ("web", "/left") in graph.node.get_node_names_and_namespaces())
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


def nodes_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return {pid: Path(f"/proc/{pid}/cmdline").read_text() for pid in map(int, children)}


@pytest.mark.parametrize("victim", ["bridge", "launch"])
def test_a_death_is_a_failure_and_leaves_no_node(graph, tmp_path, victim):
    scenario = tmp_path / "robot.yaml"
    scenario.write_text(f"version: 1\nextends: handover\nlink: {{port: {free_port()}}}")
    states = graph.listen(BridgeState, "bridge/state")
    with launched("robot", scenario=scenario, use_sim_time="true") as process:
        graph.until(lambda: states)
        nodes = nodes_of(process)
        (bridge,) = (pid for pid, words in nodes.items() if "bridge_node" in words)
        os.kill(bridge if victim == "bridge" else process.pid, signal.SIGKILL)
        assert process.wait(PATIENCE) != 0
    graph.until(lambda: not any(Path(f"/proc/{pid}/exe").exists() for pid in nodes))
    assert states[-1].header.stamp.sec == 0  # nothing publishes /clock


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("robot", {"speed": "slow"}, 'speed must be a number, not "slow"'),
        ("robot", {"speed": "2"}, "speed must be from"),
        ("robot", {"namespace": "left arm"}, "a namespace is"),
        ("robot", {"rviz": "true"}, "rviz2 is not installed"),
        ("train", {"seed": "1.5"}, "seed must be a whole number"),
    ],
)
def test_a_wrong_argument_is_explained_before_anything_starts(graph, name, arguments, words):
    if "rviz" in arguments and shutil.which("rviz2"):
        pytest.skip("RViz is installed")
    launch = command(name, scenario="handover", **arguments)
    ended = subprocess.run(launch, capture_output=True, text=True, timeout=PATIENCE)
    assert ended.returncode
    assert words in ended.stdout
    assert "process started" not in ended.stdout


@pytest.mark.parametrize("moment", ["training_client_node", "running"])
def test_ctrl_c_ends_training_without_a_traceback_or_a_second_signal(graph, tmp_path, moment):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    launch = command("train", output=tmp_path / "m.ppmp")
    variables = os.environ | {"PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(launch, process_group=0, env=variables, **pipes) as process:
        assert any(moment in line for line in process.stdout)
        os.killpg(process.pid, signal.SIGINT)
        rest = process.communicate(timeout=PATIENCE)[0]
    assert "Traceback" not in rest
    assert "escalating" not in rest
