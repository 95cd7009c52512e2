"""Collects places of the target, as a sensor sees it and as the robot that holds it knows them."""

import math
from dataclasses import replace

import mujoco
import numpy as np

from ppmp.record.keyboard import QUIT, keyboard
from ppmp.record.listener_node import LOST, listening
from ppmp_bringup.console import ProgressLine
from ppmp_bringup.scenario import Scenario
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot_spec import Linkage, robot_spec
from ppmp_perception.settings import Second, Target

REST = 0.8  # s
APART = 0.08
"""A new place is this far from each earlier one [m]."""


def collect(scenario: Scenario, count: int, namespace: str, sim_time: bool) -> list[Array]:
    """The target in the sensor's own frame, the hand's point, and the hand's rotation."""
    robot, pairs = scenario.robot, list[tuple[Array, Array, Array]]()
    model = robot_spec(robot).compile()
    data, linkage = mujoco.MjData(model), Linkage(model, robot)
    with (
        ProgressLine() as line,
        keyboard() as pressed,
        listening(_unplaced(scenario), namespace, sim_time, line) as lab,
    ):
        while len(pairs) < count and QUIT not in pressed():
            lab.listen()
            line.show(f"Position {len(pairs) + 1} of {count}: move, and hold still | {lab.sight()}")
            trails = lab.target, lab.response
            seen, joints = (trail.rest(trail.stamp, REST) for trail in trails)
            for trail in trails:
                trail.forget(trail.stamp - 2 * REST)
            if seen is None or joints is None or abs(lab.target.heard - lab.response.heard) > LOST:
                continue
            data.qpos = linkage.positions(joints)
            mujoco.mj_kinematics(model, data)
            hand = data.body(robot.hands[0])
            turn = hand.xmat.reshape(3, 3).copy()
            point = hand.xpos + turn @ robot.hand_offset
            if all(min(math.dist(point, p), 2 * math.dist(seen, s)) > APART for s, p, _ in pairs):
                pairs.append((seen, point, turn))
                line.interrupt(f"Collected position {len(pairs)}.", bell=True)
    return [np.array([pair[part] for pair in pairs]) for part in range(3)]


def _unplaced(scenario: Scenario) -> Scenario:
    tracker, origin = scenario.tracker, vars(Pose())
    if tracker.frame and not tracker.parent:
        raise PPMPError(
            "set tracker.parent to the tracker's own frame. Calibration finds that frame's pose."
        )
    if not tracker.used and scenario.camera.source == "none":
        raise PPMPError("the scenario has neither a camera nor a tracker to calibrate.")
    return replace(
        scenario,
        tracker=replace(tracker, tf=False, **origin) if tracker.used else tracker,
        camera=replace(scenario.camera, tf=False, **origin),
        # No bare hand can be fixed to a robot, so a marker of target.color stands in.
        target=replace(scenario.target, lower=Target.lower, upper=Target.upper, detector="color"),
        record=Second(),
    )
