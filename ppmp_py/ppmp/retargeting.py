"""Retargets a recorded hand's motion to a robot's joints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppmp_bringup.scenario import Scenario
from ppmp_core import Demonstration, PPMPError
from ppmp_core.arrays import Array
from ppmp_core.errors import warn
from ppmp_core.fitting.augmentation import HandMotion, mirrored, perturbed
from ppmp_core.robots.clearance import Clearance
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.pose import quaternion_matrix

NOTABLE_MISS = 0.02
HOPELESS_MISS = 0.25
"""A hand that IK misses by more than these [m] is reported; or, if it is usual, refused."""


STEADYING = 0.03
"""The hand faces a point this far beyond the target [m], since it may end up at the target."""


class Miss(NamedTuple):
    """IK's greatest in a take [m]; ``cause`` is what was in the way, if anything was."""

    distance: float
    take: str
    cause: str


def retarget(
    scenario: Scenario,
    kinematics: Kinematics,
    clearance: Clearance,
    demo: Demonstration,
    advice: str,
) -> tuple[list[Demonstration], Miss]:
    """The demonstration and its perturbed copies in joints. ``advice`` goes with a refusal."""
    motion, teaching = hand_motion(scenario, demo), scenario.teaching
    joints, miss = solved(scenario, kinematics, motion)
    if np.median(miss) > HOPELESS_MISS:
        placed, home = motion.positions[0, 0], kinematics.hands(np.array(scenario.robot.home))[0]
        raise PPMPError(
            f"{demo.name}: the hand is typically {np.median(miss):.2f} m out of the robot's "
            f"reach. It starts at {placed.round(2).tolist()}, and the end-effector's home "
            f"position is {home.round(2).tolist()}. Check the recording's unit, and "
            f"teaching.placement.{advice}"
        )
    cause = f" There {near[0].what}." if (near := clearance.gaps(joints[miss.argmax()])) else ""
    retargeted = [Demonstration(demo.time, motion.target, joints, demo.name)]
    for each in perturbed(motion, teaching.perturbation, teaching.follow):
        same = np.array_equal(each.positions, motion.positions) and not scenario.robot.approach
        moved = joints if same else solved(scenario, kinematics, each)[0]
        retargeted.append(Demonstration(demo.time, each.target, moved, demo.name))
    return retargeted, Miss(float(miss.max()), demo.name, cause)


def solved(scenario: Scenario, kinematics: Kinematics, motion: HandMotion) -> tuple[Array, Array]:
    if not scenario.robot.approach:
        return kinematics.follow(motion.positions, motion.rotations)
    toward = motion.target[:, None] - motion.positions
    usual = toward.mean(axis=0) * (1, 1, 0) + (1e-9, 0, 0)
    usual /= np.linalg.norm(usual, axis=1, keepdims=True)
    return kinematics.follow(motion.positions, facing=toward + STEADYING * usual)


def report_misses(misses: Sequence[Miss]) -> None:
    if notable := [each for each in misses if each.distance > NOTABLE_MISS]:
        distance, take, cause = max(notable)
        warn(
            f"{take}: the end-effector misses the demonstrated path by up to {100 * distance:.0f} "
            f"cm.{cause} In all, {len(notable)} of {len(misses)} demonstrations are missed by "
            f"over {100 * NOTABLE_MISS:.0f} cm."
        )


def report_collisions(clearance: Clearance, demos: Sequence[Demonstration]) -> None:
    """One warning for each thing that the joints of ``demos`` run into."""
    worst: dict[str, dict[str, float]] = {}
    for demo in demos:
        for gap in (gap for joints in demo.response for gap in clearance.gaps(joints)):
            if gap.distance < 0:
                takes = worst.setdefault(gap.what, {})
                takes[demo.name] = max(takes.get(demo.name, 0.0), -gap.distance)
    for what, takes in worst.items():
        name = max(takes, key=takes.__getitem__)
        warn(
            f"{what} in {len(takes)} of {len(demos)} demonstrations, by up to "
            f"{100 * takes[name]:.1f} cm in {name}. Collision avoidance will limit the robot "
            "there."
        )


def hand_motion(scenario: Scenario, demo: Demonstration) -> HandMotion:
    teaching, hands = scenario.teaching, scenario.robot.hands
    if teaching.mirror and len(hands) != 2:
        raise PPMPError("teaching.mirror needs two robot.hands, the recorded one first.")
    recorded = hands[:1] if teaching.mirror else hands
    if (size := demo.response.shape[1]) not in (3 * len(recorded), 7 * len(recorded)):
        raise PPMPError(
            "with a scenario, --response is all the robot's joints by name, or x, y, z and "
            f"optionally qx, qy, qz, qw for {', '.join(recorded)}. It gives {size} other columns. "
            f"The joints are {', '.join(scenario.robot.joints)}."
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
