"""Tell from the target's motion what kind of task the takes show."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.fitting.demonstration import MIN_SAMPLES, Demonstration, resample

HOME, AWAY = 0.3, 0.6
"""Nearer to its start than the first share of its furthest, the target is home; beyond the second,
away."""
TURN = 0.12
"""It has turned once it has come back this share of that distance."""
MIN_TURNS = 4
"""Two whole swings."""
SLOW, RESTING = 0.15, 0.33
"""Under the first share of its top speed for the second share of the time, a motion has rests."""
GLITCH, BRIEF = 0.3, 0.15
"""A stay shorter than that [s], and than that share of the longest, is the tracker's jump."""
_POINTS, _MEDIAN = 200, 5


class MovementType(StrEnum):
    STROKE = "a single stroke"
    RETURN = "a stroke and its return"
    GESTURE = "a reach, an oscillation and a return"
    CYCLE = "a cycle"


class Outing(NamedTuple):
    """The rows from which a take's target is away, and to which; ``back`` if it returns."""

    first: int
    last: int
    back: bool


def movement_type_of(demos: Sequence[Demonstration], cyclic: bool | None = None) -> MovementType:
    """The one that most takes have. A take may repeat it, with rests between.

    ``cyclic`` is what the user says. An oscillation within a reach and a return is the cycle that
    they mean.
    """
    ceaseless = _most([len(outings(d)) > 1 and not _has_rests(d) for d in demos])
    if cyclic and ceaseless:
        return MovementType.CYCLE
    parts = [part for demo in demos for part in repetitions(demo)]
    returns = _most([any(each.back for each in outings(part)) for part in parts])
    if returns and swing_axis(parts) is not None:
        return MovementType.GESTURE
    if cyclic or (ceaseless and cyclic is None):
        return MovementType.CYCLE
    return MovementType.RETURN if returns else MovementType.STROKE


def outings(demo: Demonstration) -> list[Outing]:
    out = _out(demo)
    outer = np.flatnonzero((out < HOME) | (out > AWAY))
    visits = _runs(outer, out > AWAY)
    stays = [float(np.ptp(demo.time[visit])) for visit in visits]
    least, last = min(GLITCH, BRIEF * max(stays)), len(visits) - 1
    real = [visit for n, visit in enumerate(visits) if stays[n] >= least or n in (0, last)]
    visits = _runs(np.concatenate(real), out > AWAY)
    return [
        Outing(int(visit[0]), int(visit[-1]), number + 1 < len(visits))
        for number, visit in enumerate(visits)
        if out[visit[0]] > AWAY
    ]


def repetitions(demo: Demonstration) -> list[Demonstration]:
    """Cut in the middle of each rest, so that every part keeps its return."""
    found, out = outings(demo), _out(demo)
    ends = [0]
    for before, after in pairwise(found):
        between = out[before.last : after.first]
        resting = before.last + np.flatnonzero(between <= between.min() + HOME / 6)
        if (middle := int(resting[len(resting) // 2])) - ends[-1] >= MIN_SAMPLES:
            ends.append(middle)
    if len(ends) == 1 or len(out) - ends[-1] < MIN_SAMPLES:
        return [demo]
    return [
        demo.part(start, stop + 1, f"{demo.name} at {demo.time[start] - demo.time[0]:.1f} s")
        for start, stop in zip(ends, [*ends[1:], len(out)], strict=True)
    ]


def swing_axis(demos: Sequence[Demonstration]) -> Array | None:
    """The direction in which most targets swing to and fro while they are away, if they do."""
    paths = [_aloft(demo) for demo in demos]
    middles = [path[len(path) // 6 : -len(path) // 6] for path in paths]
    steps = np.vstack([path[_MEDIAN:] - path[:-_MEDIAN] for path in middles])
    steps /= np.sqrt(np.linalg.norm(steps, axis=1, keepdims=True)) + 1e-300  # a jump counts less
    axis = np.linalg.eigh(steps.T @ steps)[1][:, -1].astype(float)
    return axis if _most([_turns(path @ axis) >= MIN_TURNS for path in paths]) else None


def swings(demo: Demonstration, axis: Array) -> bool:
    return _turns(_aloft(demo) @ axis) >= MIN_TURNS


def _runs(rows: NDArray[np.intp], away: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    return np.split(rows, np.flatnonzero(np.diff(away[rows])) + 1)


def _most(votes: Sequence[bool]) -> bool:
    return 2 * sum(votes) > len(votes)


def _out(demo: Demonstration) -> Array:
    """How far the target is from its start, as a share of its furthest."""
    steady = _without_spikes(demo.target)
    distances = np.linalg.norm(steady - steady[0], axis=1)
    return distances / max(float(np.quantile(distances, 0.98)), 1e-300)


def _aloft(demo: Demonstration) -> Array:
    """The longest outing at even times, in units of the target's furthest from its start."""
    steady, found = _without_spikes(demo.target), outings(demo) or [Outing(0, -1, False)]
    first, last, _ = max(found, key=lambda each: each.last - each.first)
    times = np.linspace(demo.time[first], demo.time[last], _POINTS)
    furthest = np.linalg.norm(steady - steady[0], axis=1).max()
    return resample(demo.time, steady, times) / max(float(furthest), 1e-300)


def _turns(path: Array) -> int:
    turns, way, low, high = 0, 0, path[0], path[0]
    for value in path.tolist():
        low, high = min(low, value), max(high, value)
        if way <= 0 and value > low + TURN:
            turns, way, high = turns + abs(way), 1, value
        elif way >= 0 and value < high - TURN:
            turns, way, low = turns + abs(way), -1, value
    return turns


def _has_rests(demo: Demonstration) -> bool:
    """Between its first outing and its last. Steps are a twentieth of one, to be above noise."""
    found = outings(demo)
    span = demo.time[found[0].first], demo.time[found[-1].last]
    path = resample(demo.time, _without_spikes(demo.target), np.linspace(*span, 20 * len(found)))
    speeds = np.linalg.norm(np.diff(path, axis=0), axis=1)
    return bool(np.mean(speeds < SLOW * np.quantile(speeds, 0.95)) > RESTING)


def _without_spikes(points: Array) -> Array:
    from scipy.ndimage import median_filter

    return median_filter(points, (_MEDIAN, 1), mode="nearest")
