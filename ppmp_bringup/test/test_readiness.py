import json
from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import WrenchStamped

from ppmp_bringup.graph import robot_graph, sim_graph, sim_settings
from ppmp_bringup.scenario import load_scenario
from ppmp_bringup.supervising.command_node import Visitor
from ppmp_bringup.supervising.readiness import Sighting, Survey, findings
from ppmp_bringup.supervising.survey_node import _watching_force
from ppmp_controller.handover.settings import ForceSettings, GripperSettings
from ppmp_core.errors import PPMPError, PPMPWarning


def lab(scenario, rate=30, age=0.05, frame=None, point=None, **changes):
    frame, point = frame or scenario.robot.frame, point or scenario.simulation.person.rest
    sightings = [Sighting(count / rate, age, frame, point) for count in range(9)]
    ready = Survey(camera_problem="", sightings=sightings, joints=np.array(scenario.robot.home))
    return replace(ready, **changes)


def test_a_ready_lab_is_ready(handover):
    assert [each.ready for each in findings(handover, lab(handover))] == [True] * 7


@pytest.mark.parametrize(
    ("flaw", "subject", "words"),
    [
        ({"camera_problem": "it is silent", "sightings": []}, "camera", "Check the driver"),
        ({"sightings": []}, "target", "learn-color"),
        ({"rate": 5}, "target", "5 Hz"),
        ({"point": (1000, -150, 950)}, "target", "unit"),
        ({"frame": "mocap"}, "frames", "Publish it in"),
        ({"age": -2.0}, "clocks", "Synchronise"),
        ({"age": 0.5}, "clocks", "overloaded"),
        ({"age": 1e9, "clock_published": True}, "clocks", "--use-sim-time"),
        ({"sim_time": True}, "clocks", "/clock"),
        ({"joints": None, "link_problem": "/arm is not active"}, "controller", "not active"),
        ({"joints": np.zeros(17)}, "start pose", "would sweep"),
        ({"joints": np.full(17, 9.0)}, "start pose", "beyond the URDF"),
    ],
)
def test_each_flaw_is_named_with_what_to_do(handover, flaw, subject, words):
    first = next(each for each in findings(handover, lab(handover, **flaw)) if not each.ready)
    assert (first.subject, first.ready) == (subject, False)
    assert words in first.words


def test_a_giver_needs_its_force_topic_and_its_home_and_sight_is_called_a_risk(handover):
    gripper = GripperSettings("open", service="fingers")
    meeting = replace(handover.meeting, offset=(-0.09, 0, 0))
    by_sight = replace(handover, gripper=gripper, meeting=meeting)
    assert (
        "Grasps are not verified. The gripper lets go by sight"
        in findings(by_sight, lab(by_sight))[-1].words
    )
    with pytest.warns(PPMPWarning, match="by sight, so the object falls"):
        robot_graph(by_sight)
    giver = replace(by_sight, force=ForceSettings("wrench"))
    away = np.add(giver.robot.home, 0.1)
    found = findings(giver, lab(giver, force_problem="it is silent", joints=away))
    assert [each.subject for each in found if not each.ready] == ["start pose", "force"]
    assert "ppmp bridge home" in found[-3].words


def test_the_force_topic_is_heard_and_its_frame_is_judged(handover, graph):
    meeting = replace(handover.meeting, offset=(-0.1, 0, 0))
    giver = replace(
        handover, gripper=GripperSettings("open"), meeting=meeting, force=ForceSettings("f")
    )
    problem, message = _watching_force(giver, Visitor(graph.node, graph.executor)), WrenchStamped()
    assert "silent" in problem()
    publisher = graph.node.create_publisher(WrenchStamped, "f", 1)
    graph.node.create_timer(0.02, lambda: publisher.publish(message))
    graph.until(lambda: "Set force.frame" in problem())
    message.header.frame_id = "right_hand"
    graph.until(lambda: not problem())


def test_only_a_real_robot_takes_a_new_arm_after_holding(handover):
    assert robot_graph(handover)[-1].parameters["limits.max_hold"] == 5
    assert "limits.max_hold" not in sim_graph(handover, sim_settings(handover))[-1].parameters


def test_each_pose_is_checked(tmp_path):
    poses = {"up": {"right_elbow_joint": -1.3}, "far": {"right_elbow_joint": -9}}
    poses["across"] = {"right_shoulder_roll_joint": 0.2, "right_shoulder_yaw_joint": 1.4}
    text = {"version": 1, "extends": "handover", "robot": {"poses": poses}}
    (path := tmp_path / "poses.yaml").write_text(json.dumps(text))
    up, far, across = findings(scenario := load_scenario(str(path)), lab(scenario))[-3:]
    assert (up.subject, up.ready, far.ready, across.ready) == ("pose up", True, False, False)
    assert "right_elbow_joint is at -9" in far.words
    assert "meets" in across.words
    poses["up"] = {"knee": 1}
    path.write_text(json.dumps(text))
    with pytest.raises(PPMPError, match=r'robot\.poses\.up: "knee" is not one of'):
        load_scenario(str(path))
