"""From recordings of a person's hands to a model in a robot's joints."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ppmp_bringup.scenario import Scenario
from ppmp_core import Demonstration, Model, PPMPError, fit
from ppmp_core.fitting.augmentation import HandMotion, mirrored, perturbed
from ppmp_core.recordings.demonstrations import Lesson, Reading, read_lesson
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.pose import quaternion_matrix
from ppmp_core.robots.robot import joint_limits

NOTABLE_MISS = 0.02
HOPELESS_MISS = 0.25
"""A hand that IK misses by more than these [m] is reported; or, if it is usual, refused."""

BEHIND = 0.1  # m

Warn = Callable[[str], None]


def teach_from_scenario(scenario: Scenario, warn: Warn) -> Model:
    """``teach``, on the recordings that the scenario names."""
    teaching = scenario.teaching
    reading = Reading(teaching.target, teaching.response, teaching.cyclic, poses=True)
    return teach(scenario, read_lesson(teaching.recordings, reading, warn), warn)


def teach(scenario: Scenario, lesson: Lesson, warn: Warn) -> Model:
    """Place the recordings in the robot's frame, carry them to its joints, and fit.

    The response holds the robot's joints by name; or else, for each recorded hand, x, y, z and
    optionally a quaternion x, y, z, w.
    """
    robot, teaching = scenario.robot, scenario.teaching
    if len(lesson.target_names) != 3:
        raise PPMPError(
            f"with a scenario, --target is a 3-D point, not {', '.join(lesson.target_names)}."
        )
    made: dict[str, Any] = {"urdf": Path(robot.urdf).name, "placement": vars(teaching.placement)}
    if set(robot.joints) <= set(lesson.response_names):
        order = [lesson.response_names.index(name) for name in robot.joints]
        place = teaching.placement.apply
        sets = [
            [Demonstration(demo.time, place(demo.target), demo.response[:, order], demo.name)]
            for demo in lesson.demonstrations
        ]
    else:
        kinematics = Kinematics(robot, teaching.fast)
        carried = [_carry(scenario, kinematics, demo, warn) for demo in lesson.demonstrations]
        sets = [each for each, _ in carried]
        starts = [_hand_motion(scenario, demo) for demo in lesson.demonstrations]
        if np.median([each.positions[0, 0, 0] - each.target[0, 0] for each in starts]) > BEHIND:
            warn("the target starts behind the hand. Should teaching.placement.rpy turn it round?")
        made |= {name: getattr(teaching, name) for name in ("mirror", "perturbation", "follow")}
        made |= {"hands": list(robot.hands), "greatest_miss": max(miss for _, miss in carried)}

    limits = joint_limits(robot)
    demonstrations, *variations = zip(*sets, strict=True)
    styles = {
        name: getattr(teaching, name)
        for name in ("cyclic", "recentre", "clock", "plain", "memory", "axis", "lead", "retrace")
    }
    model = fit(
        demonstrations,
        target_names=lesson.target_names,
        response_names=robot.joints,
        limits=(limits.lower, limits.upper),
        frame=robot.frame,
        jump=lesson.jump,
        variations=variations,
        **styles,
    )
    return replace(model, provenance={**model.provenance, "robot": made})


def _carry(
    scenario: Scenario, kinematics: Kinematics, demo: Demonstration, warn: Warn
) -> tuple[list[Demonstration], float]:
    """The demonstration and its perturbed copies in joints, and IK's greatest miss [m]."""
    motion, teaching = _hand_motion(scenario, demo), scenario.teaching
    joints, miss = kinematics.follow(motion.positions, motion.rotations)
    if np.median(miss) > HOPELESS_MISS:
        placed, home = motion.positions[0, 0], kinematics.hands(np.array(scenario.robot.home))[0]
        raise PPMPError(
            f"{demo.name}: the hand is typically {np.median(miss):.2f} m out of the robot's reach. "
            f"It starts at {placed.round(2).tolist()}, and the robot's rests at "
            f"{home.round(2).tolist()}. Check the recording's unit, and teaching.placement."
        )
    if miss.max() > NOTABLE_MISS:
        warn(f"{demo.name}: the robot's hand misses it by up to {100 * miss.max():.0f} cm.")
    carried = [Demonstration(demo.time, motion.target, joints, demo.name)]
    for each in perturbed(motion, teaching.perturbation, teaching.follow):
        same = np.array_equal(each.positions, motion.positions)
        moved = joints if same else kinematics.follow(each.positions, each.rotations)[0]
        carried.append(Demonstration(demo.time, each.target, moved, demo.name))
    return carried, float(miss.max())


def _hand_motion(scenario: Scenario, demo: Demonstration) -> HandMotion:
    teaching, hands = scenario.teaching, scenario.robot.hands
    if teaching.mirror and len(hands) != 2:
        raise PPMPError("teaching.mirror needs two robot.hands, the recorded one first.")
    recorded = hands[:1] if teaching.mirror else hands
    if (size := demo.response.shape[1]) not in (3 * len(recorded), 7 * len(recorded)):
        raise PPMPError(
            "with a scenario, --response is all the robot's joints by name, or x, y, z and "
            f"optionally qx, qy, qz, qw for {', '.join(recorded)}. It gives {size} other columns."
        )
    poses = demo.response.reshape(len(demo.time), len(recorded), -1)
    rotations = None
    if poses.shape[2] == 7:
        quaternions = poses[..., 3:].reshape(-1, 4)
        if np.abs(np.linalg.norm(quaternions, axis=1) - 1).max() > 0.2:
            raise PPMPError(f"{demo.name}: the hand's qx, qy, qz, qw are not a unit quaternion.")
        rotations = teaching.placement.rotation @ quaternion_matrix(poses[..., 3:])
    place = teaching.placement.apply
    motion = HandMotion(place(demo.target), place(poses[..., :3]), rotations)
    return mirrored(motion) if teaching.mirror else motion
