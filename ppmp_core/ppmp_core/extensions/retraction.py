"""The way home when a stroke's target withdraws, which demonstrations of the stroke do not show.

The portrait would take a target that trails its phase for one in an unusual place, and follow it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.jit.compiling import compilable
from ppmp_core.jit.vectors import between, dot, norm, plus
from ppmp_core.method.phase import PhasePlane, locate, value_at

MEMORY = 0.3
"""The target is compared with where it was over this long, in radians of its phase."""

THRESHOLD = 0.02
"""It withdraws when it is this far behind that place, as a fraction of half the stroke."""

STRAIGHTNESS = 0.5
"""The least share of that motion which is backward. Less is a move to another meeting place."""

RETURN = 0.4
"""After a withdrawal, the portrait takes over again with this time constant, in radians."""

EASING = 1.3
"""The way left is this power of the target's, so the response gets home at no speed."""

SHOWN = 0.5
"""Demonstrations show a withdrawal if their target ends this far back, in halves of the stroke."""


def shows_withdrawal(plane: PhasePlane, motions: Sequence[Array]) -> bool:
    paths = [motion @ plane.axis for motion in motions]
    return bool(np.median([path.max() - path[-1] for path in paths]) > SHOWN * plane.scale)


class WayHome(NamedTuple):
    """The mean response at each node, and the length of its path up to there."""

    points: Array
    lengths: Array


class Withdrawal(NamedTuple):
    """How the target has moved, and where the response turned back if it is withdrawing.

    Attributes:
        recent: Where the target was of late.
        out: How far it is along its stroke.
        furthest: ``out`` at the turn; 0 unless it is withdrawing.
        length: Of the mean path up to the turn.
        offset: Of the response from the mean path, at the turn.
    """

    recent: Array
    out: float
    furthest: float
    length: float
    offset: Array


def way_home(points: Array) -> WayHome:
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1) + 1e-12
    return WayHome(points, np.concatenate([[0.0], np.cumsum(steps)]))


@compilable
def watch(
    way: WayHome,
    plane: PhasePlane,
    last: Withdrawal,
    dt: float,
    point: Array,
    phase: float,
    response: Array,
) -> Withdrawal:
    """``phase`` and ``response`` are the robot's at the last sample, where it would turn."""
    out = max(dot(plane.axis, point) - plane.centre + plane.scale, 0.0)
    if not dt:
        return Withdrawal(point, out, 0.0, 0.0, last.offset)
    moved = plus(point, -1.0, last.recent)
    recent = plus(point, -math.exp(-dt / (MEMORY * plane.scale / plane.speed)), moved)
    if -dot(plane.axis, moved) <= max(THRESHOLD * plane.scale, STRAIGHTNESS * norm(moved)):
        return Withdrawal(recent, out, 0.0, 0.0, last.offset)
    if last.furthest:
        return Withdrawal(recent, out, last.furthest, last.length, last.offset)
    length = value_at(way.lengths, locate(phase, len(way.lengths), False))
    offset = plus(response, -1.0, _along(way, length))
    return Withdrawal(recent, out, max(last.out, 1e-12), length, offset)


@compilable
def retrace(way: WayHome, withdrawal: Withdrawal) -> Array:
    """The response on its way back along the mean path, in step with the target."""
    left = min(withdrawal.out / withdrawal.furthest, 1.0) ** EASING
    return plus(_along(way, left * withdrawal.length), left, withdrawal.offset)


@compilable
def fading(plane: PhasePlane, dt: float) -> float:
    """How much of its difference from the portrait's the response keeps, after a withdrawal."""
    return math.exp(-dt / (RETURN * plane.scale / plane.speed))


@compilable
def _along(way: WayHome, length: float) -> Array:
    node, beyond = 0, len(way.lengths) - 1
    while beyond - node > 1:
        middle = (node + beyond) // 2
        node, beyond = (middle, beyond) if way.lengths[middle] <= length else (node, middle)
    fraction = (length - way.lengths[node]) / (way.lengths[beyond] - way.lengths[node])
    return between(way.points[node], way.points[beyond], min(float(fraction), 1.0))
