"""Whether recorded takes lie where the scenario's robot works, and what to set if they do not."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ppmp_bringup.scenario import Scenario
from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import warn
from ppmp_core.fitting.augmentation import HandMotion
from ppmp_core.robots.pose import Pose

ASIDE, ASKEW = 0.15, math.radians(45)
"""What is less far off than these [m, rad] gets no advice."""
BEHIND, BEYOND = 0.1, 0.02
"""A target this far behind the hand is reported, and so is a hand this far out of its box [m]."""

_WITH_A_PERSON = ("handover", "two_skills")


def placement_advice(scenario: Scenario, motions: Sequence[HandMotion], home: Array) -> str:
    """A sentence with the placement that starts the takes at the hand's ``home``, if they don't."""
    start = np.median([each.positions[0, 0] for each in motions], axis=0)
    x, y, _ = np.median([_apart(each).mean(axis=0) for each in motions], axis=0)
    turn = math.remainder(scenario.simulation.person.bearing - math.atan2(y, x), math.tau)
    there = abs(turn) < ASKEW and np.linalg.norm(start - home) < ASIDE
    if there or scenario.simulation.task not in _WITH_A_PERSON:
        return ""
    turning = Pose(rpy=(0.0, 0.0, turn))
    move = Pose(tuple(home - turning.apply(start)), turning.rpy)
    better = Pose.of(move.matrix @ scenario.teaching.placement.matrix)
    return (
        " If z is up, this starts the takes at the robot's hand, facing the target:\n  teaching:\n"
        f"    placement: {{position: {_row(better.position)}, rpy: {_row(better.rpy)}}}"
    )


def report_placement(
    scenario: Scenario, motions: Sequence[HandMotion], advice: str, missed: bool
) -> None:
    """Takes that IK has not ``missed`` may be just where the lab has them, and get no advice."""
    ahead = scenario.simulation.person.axes[0]
    if np.median([_apart(each)[0] @ ahead for each in motions]) < -BEHIND:
        warn(f"the target starts behind the hand. Check teaching.placement.rpy.{advice}")
    elif advice and missed:
        warn(f"the takes may be in the wrong place.{advice}")
    else:
        _report_box(scenario, [each.positions for each in motions])
        if scenario.simulation.task == "handover":
            _report_meeting(scenario, motions)


def _report_box(scenario: Scenario, paths: Sequence[Array]) -> None:
    lower = np.array(scenario.limits.hand_lower or (-np.inf,) * 3)
    upper = np.array(scenario.limits.hand_upper or (np.inf,) * 3)
    beyond = np.array([np.maximum(lower - path, path - upper).max() for path in paths])
    if beyond.max() > BEYOND:
        points = np.vstack(paths).reshape(-1, 3)
        wanted = {
            "hand_lower": np.minimum(lower, points.min(axis=0) - BEYOND),
            "hand_upper": np.maximum(upper, points.max(axis=0) + BEYOND),
        }
        lines = [f"\n    {key}: {_row(at)}" for key, at in wanted.items() if np.isfinite(at).all()]
        warn(
            f"the hand leaves its box in {(beyond > BEYOND).sum()} of {len(paths)} takes, by up to "
            f"{100 * beyond.max():.0f} cm, and will be kept inside. If your lab has the room, set:"
            f"\n  limits:{''.join(lines)}"
        )


def _report_meeting(scenario: Scenario, motions: Sequence[HandMotion]) -> None:
    gaps = [np.linalg.norm(_apart(each), axis=1) for each in motions]
    nearest, needed = np.median([each.min() for each in gaps]), scenario.meeting.distance
    if scenario.gripper.on_meeting != "none" and nearest > needed:
        warn(
            f"in most takes the hands stay {100 * nearest:.0f} cm apart or more, as with a long "
            f"object. The gripper acts only within meeting.distance, which is {needed:g} m."
        )
    pairs = zip(motions, gaps, strict=True)
    rest, meet = np.median([each.target[[0, gap.argmin()]] for each, gap in pairs], axis=0)
    if np.linalg.norm(meet - scenario.simulation.person.meet) > ASIDE:
        warn(
            "the scripted person is not where the takes' is. To simulate without --replay, set:\n"
            f"  simulation:\n    person: {{rest: {_row(rest)}, meet: {_row(meet)}}}"
        )


def _apart(motion: HandMotion) -> Array:
    return motion.target - motion.positions[:, 0]


def _row(values: Iterable[float]) -> str:
    return f"[{', '.join(f'{round(value, 2) + 0.0:g}' for value in values)}]"
