"""A bag of the live graph, evaluated offline and played again."""

import json
import subprocess
import sys

import numpy as np
import pytest
from sensor_msgs.msg import JointState

from ppmp_bringup.graph import replay_graph
from ppmp_core.io.stamps import seconds
from ppmp_core.recordings.recording import Recording
from ppmp_core.robots.kinematics import Kinematics
from ppmp_perception.sources.tf_history import TfHistory

REFERENCES = ("--response", "/joint_references", "--json")


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    demo = ["demo", "handover", "--seconds", "3", "--record", "--out", folder]
    subprocess.run([sys.executable, "-P", "-m", "ppmp", *demo], check=True)
    assert next((folder / "bag").glob("*.mcap")).read_bytes().startswith(b"\x89MCAP0\r\n")
    return folder / "bag"


@pytest.mark.parametrize("target", ["/target", "/camera/color/image_raw"])
def test_evaluate_gives_the_recorded_references_each_time(cli, bag, handover, target):
    command = "evaluate", handover.policy.model, bag, "--target", target, *REFERENCES
    printed = cli(*command)
    assert json.loads(printed)["rms_error"] < 0.02  # a busy recorder may miss a frame
    assert cli(*command) == printed


def test_a_replay_gives_the_references_on_simulated_time_and_has_no_bridge(graph, bag, handover):
    nodes = replay_graph(handover, str(bag), images=True, rate=1.0)
    assert [node.name for node in nodes] == ["play", "ppmp", "perception"]
    references = graph.listen(JointState, "joint_references")
    graph.start(*nodes)
    graph.until(lambda: graph.children["play"].process.poll() is not None)
    assert graph.children["play"].process.returncode == 0
    recorded = Recording(bag).channel("/joint_references", "", like=references[-1].name)
    stamp = references[-1].header.stamp
    nearest = np.abs(recorded.time - stamp.sec - stamp.nanosec * 1e-9).argmin()
    assert references[-1].position == pytest.approx(recorded.values[nearest], abs=0.05)


def test_the_bag_holds_all_that_a_viewer_draws(bag, handover):
    recording = Recording(bag)
    (*_, description), (*_, markers) = (
        next(recording.bag.messages([topic])) for topic in ("/robot_description", "/viz/markers")
    )
    assert markers.markers[0].header.frame_id == handover.robot.frame
    joints = recording.channel("/joint_states", "", like=handover.robot.joints)
    assert f'"{handover.robot.hands[0]}"' in description.data
    history = TfHistory(recording.bag, handover.robot.hands[0], handover.robot.frame)
    stamp = seconds([*recording.bag.messages(["/tf"])][-5][2].transforms[0].header.stamp)
    rotation, origin = history.placement(stamp)
    hand = Kinematics(handover.robot).hands(joints.values[np.abs(joints.time - stamp).argmin()])[0]
    assert origin + rotation @ handover.robot.hand_offset == pytest.approx(hand, abs=1e-6)
