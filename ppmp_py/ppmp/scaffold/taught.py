"""What a scenario must change to run a user's demonstrations, and the text of those changes."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ppmp.api.teach import ROOM, as_joints, training_for
from ppmp.placement import better_placement, faces_away, person_of, row, wider_box
from ppmp.retargeting import NOTABLE_MISS, hand_motion, solved
from ppmp_bringup.scenario import Scenario
from ppmp_core import Demonstration
from ppmp_core.errors import warn
from ppmp_core.fitting.augmentation import HandMotion
from ppmp_core.recordings.demonstrations import with_orientations
from ppmp_core.recordings.training_set import TrainingSet
from ppmp_core.robots.clearance import Clearance
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.tool import Tool


class Change(NamedTuple):
    """A section of YAML, and what it means."""

    text: str
    words: str


def adapt(
    scenario: Scenario, takes: Sequence[Demonstration], widen: bool
) -> tuple[Scenario, list[Change]]:
    """Demonstrations that the robot can follow where they are, as in its own lab, stay there."""
    with warnings.catch_warnings(action="ignore"):  # the fit gives the same ones
        training = training_for(scenario, takes, keep_all=False)
    changes, motions = [], _motions(scenario, training)
    home = Tool(scenario.robot).position(np.array(scenario.robot.home))
    placement = None if as_joints(scenario, training) else better_placement(scenario, motions, home)
    if placement and (faces_away(scenario, motions) or _out_of_reach(scenario, motions)):
        scenario = replace(scenario, teaching=replace(scenario.teaching, placement=placement))
        motions, pose = _motions(scenario, training), f"position: {row(placement.position)}"
        changes.append(
            Change(
                f"teaching:\n  placement: {{{pose}, rpy: {row(placement.rpy)}}}",
                "teaching.placement moves the demonstrations to the robot, assuming that z is up.",
            )
        )
    box, beyond = wider_box(scenario, motions)
    if box and widen:
        scenario = replace(scenario, limits=replace(scenario.limits, **box))  # type: ignore[arg-type]
        lines = "".join(f"\n  {key}: {row(corner)}" for key, corner in box.items())
        words = (
            f"limits: the end-effector's workspace is widened by up to {100 * beyond.max():.0f} cm."
        )
        changes.append(Change(f"limits:{lines}", words))
    elif box:
        warn(
            "the demonstrations leave the end-effector's workspace, which will limit the robot. "
            "To widen it, add --widen."
        )
    rest, meet = person_of(motions)
    person = replace(scenario.simulation.person, rest=rest, meet=meet)
    changes.append(
        Change(
            f"simulation:\n  person: {{rest: {row(rest)}, meet: {row(meet)}}}",
            f"The person's hand rests at {row(rest)} m, and meets the end-effector at {row(meet)} "
            "m.",
        )
    )
    return replace(scenario, simulation=replace(scenario.simulation, person=person)), changes


def taught_text(base: str, model: str, changes: Sequence[Change]) -> str:
    base, model = (json.dumps(path, ensure_ascii=False) for path in (base, model))
    head = f"# From `ppmp teach`.\nversion: 1\nextends: {base}\npolicy:\n  model: {model}"
    return "".join(f"{text}\n" for text in [head, *(change.text for change in changes)])


def _motions(scenario: Scenario, training: TrainingSet) -> list[HandMotion]:
    tool, motions = Tool(scenario.robot), []
    for (take,) in as_joints(scenario, training):
        path = np.array([tool.position(joints) for joints in take.response])
        motions.append(HandMotion(take.target, path[:, None], None))
    return motions or [hand_motion(scenario, with_orientations(t)) for t in training.demonstrations]


def _out_of_reach(scenario: Scenario, motions: Sequence[HandMotion]) -> bool:
    clearance = Clearance(scenario.robot, scenario.limits, ROOM[0])
    kinematics = Kinematics(scenario.robot, scenario.teaching.fast, clearance)
    misses = [solved(scenario, kinematics, motion)[1].max() for motion in motions[:5]]
    return bool(np.median(misses) > NOTABLE_MISS)
