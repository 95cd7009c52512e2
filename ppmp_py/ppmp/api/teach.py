"""Fit a model in the joints of a scenario's robot."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ppmp.api.read import read
from ppmp.arguments import ScenarioLike, scenario_of
from ppmp.placement import box_advice, placement_advice, report_placement
from ppmp.retargeting import NOTABLE_MISS, hand_motion, report_collisions, report_misses, retarget
from ppmp_bringup.console import ProgressLine
from ppmp_bringup.scenario import Scenario
from ppmp_core import Demonstration, Model, PPMPError, fit
from ppmp_core.arrays import Array
from ppmp_core.errors import warn
from ppmp_core.fitting.fit import Takes
from ppmp_core.recordings.demonstrations import with_orientations
from ppmp_core.recordings.joints import are_angles, excess, joint_columns, turns_into_limits
from ppmp_core.recordings.names import pose_order
from ppmp_core.recordings.training_set import TrainingSet, training_set_of
from ppmp_core.robots.clearance import Clearance
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.robot import joint_limits, revolving

ROOM = (1.5, 1.8)
"""IK keeps the first times the bridge's clearance. What is within the second explains a miss."""

_STYLES = ("recentre", "clock", "plain", "memory", "axis", "lead", "retrace")
_Sets = list[list[Demonstration]]
"""For each take: itself in joints, and then its perturbed copies."""


def teach(
    scenario: ScenarioLike,
    takes: Sequence[Demonstration] | Mapping[str, Sequence[Demonstration]] | None = None,
    *,
    keep_all: bool = False,
) -> Model:
    """Retarget demonstrations to a scenario's robot, and fit a model of its joint positions.

    Args:
        scenario: Name of a shipped scenario, or path of a YAML file. Its ``teaching`` section gives
            the transform to the robot's frame and the options of the fit.
        takes: Demonstrations; by default, those in ``teaching.recordings``. Their response is
            either all of the robot's joints, by name or number, or each hand's x, y, z and
            optionally qx, qy, qz, qw, which inverse kinematics turns into joints. For several
            skills, a dictionary from each skill's name to its demonstrations.
        keep_all: Also use demonstrations that are outliers.
    """
    scenario = scenario_of(scenario)
    robot, teaching = scenario.robot, scenario.teaching
    training = training_for(scenario, _named(scenario) if takes is None else takes, keep_all)
    made: dict[str, Any] = {"urdf": Path(robot.urdf).name, "placement": vars(teaching.placement)}
    limits = joint_limits(robot)
    with threadpool_limits(1):  # sums split among threads would make it depend on the cores
        sets = as_joints(scenario, training, warn) or _by_kinematics(scenario, training, made)
        demonstrations, *variations = zip(*sets, strict=True)
        report_collisions(Clearance(robot, scenario.limits), demonstrations)
        model = fit(
            training.takes(demonstrations),
            cyclic=training.cyclic,
            target_names=training.target_names or ("target_x", "target_y", "target_z"),
            response_names=robot.joints,
            limits=(limits.lower, limits.upper),
            frame=robot.frame,
            jump=0.0 if teaching.plain else training.jump,
            variations=[training.takes(each) for each in variations],
            arrival=not teaching.plain,
            **{name: getattr(teaching, name) for name in _STYLES},
        )
    return replace(model, provenance={**model.provenance, "robot": made, **training.made_from})


def training_for(scenario: Scenario, takes: Takes, keep_all: bool) -> TrainingSet:
    training = training_set_of(takes, scenario.teaching.cyclic, keep_all)
    if (size := training.demonstrations[0].target.shape[1]) != 3:
        columns = ", ".join(training.target_names or [f"{size} columns"])
        raise PPMPError(f"with a scenario, --target is a 3-D point, not {columns}.")
    return training


def _named(scenario: Scenario) -> list[Demonstration]:
    teaching = scenario.teaching
    if not teaching.recordings:
        raise PPMPError(
            "the scenario has no teaching.recordings, so pass demonstrations from ppmp.read."
        )
    channels: dict[str, Any] = {"target": teaching.target, "response": teaching.response}
    return read(teaching.recordings, **channels, cyclic=bool(teaching.cyclic), scenario=scenario)


def as_joints(
    scenario: Scenario, training: TrainingSet, note: Callable[[str], None] = lambda text: None
) -> _Sets:
    """None of them, unless the response is the robot's joints."""
    order, demos = _joint_order(scenario, training, note), training.demonstrations
    if order is None:
        return []
    turns = _turns(scenario, np.vstack([demo.response[:, order] for demo in demos]), note)
    place = scenario.teaching.placement.apply
    return [
        [Demonstration(demo.time, place(demo.target), demo.response[:, order] + turns, demo.name)]
        for demo in demos
    ]


def _joint_order(
    scenario: Scenario, training: TrainingSet, note: Callable[[str], None]
) -> list[int] | None:
    joints, names = scenario.robot.joints, training.response_names
    width, hands = training.demonstrations[0].response.shape[1], len(scenario.robot.hands)
    hand = width in (3, 7, 3 * hands, 7 * hands)
    if names is None:
        if width == len(joints) and hand:
            note(
                f"a response of {width} columns without names is read as a hand's pose, not as "
                "joint positions."
            )
        return list(range(width)) if width == len(joints) and not hand else None
    order = joint_columns(names, joints, hand)
    if order is None and are_angles(names):
        raise PPMPError(
            f"--response gives {width} numbered joints, and the robot has {len(joints)}: "
            f"{', '.join(joints)}. List a column for each, or give the columns those names."
        )
    if order is None and width % 7 == 0 and (assumed := pose_order(names)[1]):
        note(f"{assumed} were taken as qx, qy, qz, qw. If they are not, give them those names.")
    if order and not set(joints) <= set(names):
        pairs = ", ".join(f"{names[i]} as {joint}" for i, joint in zip(order, joints, strict=True))
        note(f"took {pairs}. If that is wrong, give the columns the joints' names.")
    return order


def _turns(scenario: Scenario, rows: Array, note: Callable[[str], None]) -> Array:
    """To add to each joint. What is then still far beyond its limits is refused."""
    robot, limits = scenario.robot, joint_limits(scenario.robot)
    turns = turns_into_limits(rows, limits.lower, limits.upper) * revolving(robot)
    beyond = excess(rows + turns, limits.lower, limits.upper)
    spans = [
        f"{low:.3g} to {high:.3g}" for low, high in zip(limits.lower, limits.upper, strict=True)
    ]
    if beyond[worst := int(beyond.argmax())] > math.pi:
        raise PPMPError(
            f"the demonstrations move {robot.joints[worst]} up to {beyond[worst]:.3g} beyond its "
            f"limits, {spans[worst]}. Check its column and its unit; for degrees, pass --unit deg."
        )
    for joint, turn, span in zip(robot.joints, turns, spans, strict=True):
        if turn:
            note(f"{joint} was moved by whole turns, {turn:+.2f} rad, into its limits, {span}.")
    return turns


def _by_kinematics(scenario: Scenario, training: TrainingSet, made: dict[str, Any]) -> _Sets:
    """It adds what it did to ``made``."""
    teaching, demos = scenario.teaching, list(map(with_orientations, training.demonstrations))
    solving, reporting = (Clearance(scenario.robot, scenario.limits, room) for room in ROOM)
    kinematics, retargeted = Kinematics(scenario.robot, teaching.fast, solving), []
    motions = [hand_motion(scenario, demo) for demo in demos]
    advice = placement_advice(scenario, motions, kinematics.hands(np.array(scenario.robot.home))[0])
    remedy = advice or box_advice(scenario, motions)
    with ProgressLine() as line:
        for number, demo in enumerate(demos, start=1):
            line.show(f"Retargeting demonstration {number} of {len(demos)}")
            retargeted.append(retarget(scenario, kinematics, reporting, demo, remedy))
    misses = [miss for _, miss in retargeted]
    report_misses(misses)
    mostly_missed = np.median([each.distance for each in misses]) > NOTABLE_MISS
    report_placement(scenario, motions, advice, bool(mostly_missed))
    made |= {name: getattr(teaching, name) for name in ("mirror", "perturbation", "follow")}
    made |= {"hands": list(scenario.robot.hands), "greatest_miss": max(misses).distance}
    return [each for each, _ in retargeted]
