"""Whether recorded takes lie where the scenario's robot works, and what to set if they do not."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ppmp_bringup.scenario import Scenario
from ppmp_core.arrays import Array
from ppmp_core.errors import warn
from ppmp_core.fitting.augmentation import HandMotion
from ppmp_core.robots.pose import Pose, Vector
from ppmp_sim.settings import WITH_A_PERSON
from ppmp_sim.synthetic.handovers import held_at

ASIDE, ASKEW = 0.15, math.radians(45)
"""What is less far off than these [m, rad] gets no advice."""
BEHIND, BEYOND = 0.1, 0.02
"""A target this far behind the hand is reported, and so is a hand this far out of its box [m]."""
OTHER_HOLD = 0.05
"""Takes whose hands end this far from ``meeting.offset`` are reported [m]."""
ABOVE = 0.1
"""Takes are not lowered to within this of the floor of that box [m]."""


def better_placement(scenario: Scenario, motions: Sequence[HandMotion], home: Array) -> Pose | None:
    """A placement that suits the robot, unless the takes have that.

    They start at the hand's ``home``; or back and down from it, if they would end too far out.
    """
    person = scenario.simulation.person
    x, y, _ = np.median([_apart(each).mean(axis=0) for each in motions], axis=0)
    turning = Pose(rpy=(0.0, 0.0, math.remainder(person.bearing - math.atan2(y, x), math.tau)))
    start, end = np.median([each.positions[_start_and_meeting(each), 0] for each in motions], 0)
    stroke, (ahead, _, up) = turning.apply(end - start), person.axes
    back = max((home + stroke - person.meet - held_at(person, scenario.meeting.offset)) @ ahead, 0)
    lowest = (scenario.limits.hand_lower or (-np.inf,) * 3)[2] + ABOVE
    down = max(min((home + stroke - person.meet) @ up / 2, home[2] - lowest), 0)
    wanted = home - back * ahead - down * up
    there = abs(turning.rpy[2]) < ASKEW and np.linalg.norm(start - wanted) < ASIDE
    if there or scenario.simulation.task not in WITH_A_PERSON:
        return None
    move = Pose(tuple(wanted - turning.apply(start)), turning.rpy)
    better = Pose.of(move.matrix @ scenario.teaching.placement.matrix)
    return Pose(_rounded(better.position), _rounded(better.rpy))


def placement_advice(scenario: Scenario, motions: Sequence[HandMotion], home: Array) -> str:
    if not (better := better_placement(scenario, motions, home)):
        return ""
    return (
        " If z is up, this transform moves the demonstrations to the end-effector, facing the "
        f"target:\n  teaching:\n    placement: {{position: {row(better.position)}, rpy: "
        f"{row(better.rpy)}}}"
    )


def wider_box(scenario: Scenario, motions: Sequence[HandMotion]) -> tuple[dict[str, Vector], Array]:
    """The limits that hold the takes' hands, if the scenario's do not; and each take's excess."""
    lower = np.array(scenario.limits.hand_lower or (-np.inf,) * 3)
    upper = np.array(scenario.limits.hand_upper or (np.inf,) * 3)
    paths = [each.positions.reshape(-1, 3) for each in motions]
    beyond = np.array([np.maximum(lower - path, path - upper).max() for path in paths])
    if beyond.max() <= BEYOND:
        return {}, beyond
    wanted = {
        "hand_lower": np.minimum(lower, (np.vstack(paths).min(axis=0) - BEYOND).round(2)),
        "hand_upper": np.maximum(upper, (np.vstack(paths).max(axis=0) + BEYOND).round(2)),
    }
    return {key: _rounded(at, 6) for key, at in wanted.items() if np.isfinite(at).all()}, beyond


def box_advice(scenario: Scenario, motions: Sequence[HandMotion]) -> str:
    wanted, beyond = wider_box(scenario, motions)
    if not wanted:
        return ""
    lines = [f"\n    {key}: {row(at)}" for key, at in wanted.items()]
    return (
        f" The recorded hand leaves the scenario's workspace in {(beyond > BEYOND).sum()} of "
        f"{len(beyond)} demonstrations, by up to {100 * beyond.max():.0f} cm. If your lab has the "
        f"room, set:\n  limits:{''.join(lines)}"
    )


def faces_away(scenario: Scenario, motions: Sequence[HandMotion]) -> bool:
    ahead = scenario.simulation.person.axes[0]
    return bool(np.median([_apart(each)[0] @ ahead for each in motions]) < -BEHIND)


def person_of(motions: Sequence[HandMotion]) -> tuple[Vector, Vector]:
    """Where the person's hand rests, and where it meets the robot's."""
    rest, meet = np.median([each.target[_start_and_meeting(each)] for each in motions], axis=0)
    return _rounded(rest), _rounded(meet)


def report_placement(
    scenario: Scenario, motions: Sequence[HandMotion], advice: str, missed: bool
) -> None:
    """Takes that IK has not ``missed`` may be just where the lab has them, and get no advice."""
    if faces_away(scenario, motions):
        warn(f"the target starts behind the end-effector. Check teaching.placement.rpy.{advice}")
    elif advice and missed:
        warn(f"the demonstrations may be in the wrong place for this robot.{advice}")
    else:
        if wider := box_advice(scenario, motions):
            warn(f"the bridge will limit the end-effector's motion.{wider}")
        if scenario.simulation.task == "handover":
            _report_meeting(scenario, motions)


def _report_meeting(scenario: Scenario, motions: Sequence[HandMotion]) -> None:
    nearest = np.median([np.linalg.norm(_apart(each), axis=1).min() for each in motions])
    needed = scenario.meeting.distance
    if offset := scenario.meeting.offset:
        taught = np.median([-_apart(each)[_start_and_meeting(each)[1]] for each in motions], axis=0)
        if np.linalg.norm(taught - offset) > OTHER_HOLD:
            warn(
                f"in most demonstrations the hands stay {100 * nearest:.0f} cm apart, at an "
                "offset other than meeting.offset. If the object will be held as it was "
                f"demonstrated, set:\n  meeting:\n    offset: {row(_rounded(taught))}"
            )
    elif scenario.gripper.on_meeting != "none" and nearest > needed:
        warn(
            f"in most demonstrations the hands stay {100 * nearest:.0f} cm apart or more, as with "
            f"a long object. The gripper acts only within meeting.distance, which is {needed:g} m."
        )
    rest, meet = person_of(motions)
    if math.dist(meet, scenario.simulation.person.meet) > ASIDE:
        warn(
            "the simulated person does not stand where the recorded person did. To simulate "
            f"without --replay, set:\n  simulation:\n    person: {{rest: {row(rest)}, meet: "
            f"{row(meet)}}}"
        )


def _start_and_meeting(motion: HandMotion) -> list[int]:
    return [0, int(np.linalg.norm(_apart(motion), axis=1).argmin())]


def _apart(motion: HandMotion) -> Array:
    return motion.target - motion.positions[:, 0]


def _rounded(values: Iterable[float], digits: int = 2) -> Vector:
    x, y, z = (round(float(value), digits) + 0.0 for value in values)
    return x, y, z


def row(values: Iterable[float]) -> str:
    return f"[{', '.join(f'{value:g}' for value in values)}]"
