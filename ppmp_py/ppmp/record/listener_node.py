"""The lab's target, second marker and joints, as trails."""

import math
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from ppmp.record.trail import Trail
from ppmp_bringup.console import ProgressLine
from ppmp_bringup.scenario import Scenario
from ppmp_bringup.supervising.command_node import Visitor, visiting
from ppmp_controller.motion.feedback import nearest_turn
from ppmp_core.arrays import Array
from ppmp_core.io.stamps import seconds
from ppmp_core.robots.robot import joint_limits
from ppmp_perception.sensing_node import Sensing
from ppmp_perception.settings import TrackerSettings
from ppmp_ros.clocks import ros_time

LOST = 0.25
"""What has been silent for this long [s] is reported."""

START_UP = 3.0  # s
_QUEUE = 2000


class Listener:
    """``response`` is the joints, unless the scenario's section ``record`` names a marker."""

    def __init__(self, here: Visitor, scenario: Scenario, line: ProgressLine) -> None:
        self._here, self._robot, self._line = here, scenario.robot, line
        self._sensing = sensing = Sensing(here.node, scenario.camera, scenario.robot.frame)
        self._began, self._lost, self._said = time.monotonic(), set[str](), set[str]()
        self.target, record = Trail("target"), scenario.record
        self.response = Trail("robot" if record.of_joints else "response")
        target, response = (partial(self._on_point, each) for each in (self.target, self.response))
        if scenario.tracker.used:
            sensing.follow(scenario.tracker, target, _QUEUE)
        elif scenario.camera.source == "none":
            sensing.follow(TrackerSettings("target"), target, _QUEUE)
        else:
            sensing.look_for(scenario.target, target, "record/target_image")
        if record.topic or record.frame:
            sensing.follow(record.tracker(scenario.tracker), response, _QUEUE)
        elif not record.of_joints:
            sensing.look_for(record.target(scenario.target), response, "record/response_image")
        else:
            self._joints = dict.fromkeys(self._robot.joints, math.nan)
            self._endless = np.isinf(joint_limits(self._robot).lower)
            self._unwrapped: Array | None = None
            qos = QoSProfile(depth=_QUEUE, reliability=ReliabilityPolicy.BEST_EFFORT)
            here.node.create_subscription(JointState, "joint_states", self._on_joints, qos)

    def listen(self) -> None:
        """For a moment; and say at once what is wrong or lost."""
        self._here.spin(0.05)
        now = time.monotonic()
        for trail in (self.target, self.response):
            lost = now - trail.heard > LOST
            if math.isfinite(trail.heard) and lost != (trail.name in self._lost):
                self._lost ^= {trail.name}
                self._line.interrupt(f"{'Lost' if lost else 'Found'} the {trail.name}.", bell=lost)
        for words in (self._sensing.problem(), self._sensing.doubt(), self._joints_problem()):
            gist = "".join(filter(str.isalpha, words))
            if words and gist not in self._said and now - self._began > START_UP:
                self._said.add(gist)
                self._line.interrupt(f"ppmp: warning: {words}")

    def sight(self) -> str:
        """Where both are, in a few words."""

        def of(trail: Trail) -> str:
            if time.monotonic() - trail.heard > LOST:
                return f"NO {trail.name}"
            values = [f"{value:5.2f}" for value in trail.newest]
            return f"{trail.name} {' '.join(values[:3])}{' ...' * (len(values) > 3)}"

        return f"{of(self.target)} | {of(self.response)}"

    def close(self) -> None:
        self._sensing.close()

    def _joints_problem(self) -> str:
        if self.response.name != "robot" or math.isfinite(self.response.heard):
            return ""
        absent = [name for name, position in self._joints.items() if math.isnan(position)]
        if len(absent) < len(self._joints):
            return f"joint_states lacks {', '.join(absent)}."
        return (
            "the robot's joints are not on joint_states. Start its driver, or `ppmp run` without "
            "arming it. To record a person instead, see the scenario's section record."
        )

    def _on_point(self, trail: Trail, stamp: Any, position: Array | None) -> None:
        if position is not None:
            trail.add(seconds(stamp), position.tolist())

    def _on_joints(self, message: JointState) -> None:
        pairs = zip(message.name, message.position, strict=False)
        if ours := {name: position for name, position in pairs if name in self._joints}:
            self._joints |= ours
            joints = np.array(list(self._joints.values()))
            if np.isfinite(joints).all():
                if self._unwrapped is not None:
                    joints = nearest_turn(joints, self._unwrapped, self._endless)
                self._unwrapped = joints
                stamp = seconds(message.header.stamp) or ros_time(self._here.node)
                self.response.add(stamp, joints.tolist())


@contextmanager
def listening(
    scenario: Scenario, namespace: str, sim_time: bool, line: ProgressLine
) -> Iterator[Listener]:
    with visiting(namespace, sim_time) as here, closing(Listener(here, scenario, line)) as listener:
        yield listener
