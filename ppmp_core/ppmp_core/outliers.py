"""Whether a target is where the demonstrations were, at any phase.

A robot that leads or lags sees the target far from its own phase's mean. That is usual.
"""

import math
from typing import NamedTuple

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.compiling import compilable
from ppmp_core.base.vectors import distance, squared_misses, times
from ppmp_core.grid import between, locate
from ppmp_core.portrait import Portrait

MARGIN = 2.0
"""A target is unusual this many deviations beyond a typical one's √dimensions."""

NOWHERE = -1


class Usual(NamedTuple):
    """At each node, ``whiten`` takes a target to deviations, and its mean to ``centre``."""

    whiten: Array
    centre: Array
    radius: float
    cyclic: bool


def usual_targets(portrait: Portrait, size: int) -> Usual:
    covariance = portrait.covariance[:, :size, :size] + portrait.tolerance**2 * np.eye(size)
    whiten = np.array(np.linalg.inv(np.linalg.cholesky(covariance)), float, order="C")
    centre = np.array((whiten @ portrait.mean[:, :size, None])[..., 0], float, order="C")
    return Usual(whiten, centre, math.sqrt(size) + MARGIN, bool(portrait.cyclic))


@compilable
def usual_node(usual: Usual, target: Array, guess: int) -> int:
    """A node at which the target is usual, or ``NOWHERE``. It tries ``guess`` first."""
    if distance(times(usual.whiten[guess], target), usual.centre[guess]) <= usual.radius:
        return guess
    squares = squared_misses(usual.whiten, target, usual.centre)
    node = int(squares.argmin())
    return node if squares[node] <= usual.radius**2 else NOWHERE


@compilable
def is_usual_at(usual: Usual, target: Array, phase: float) -> bool:
    """Between two nodes it may be, though it is at neither."""
    here, there, fraction = locate(phase, len(usual.centre), usual.cyclic)
    seen = between(times(usual.whiten[here], target), times(usual.whiten[there], target), fraction)
    centre = between(usual.centre[here], usual.centre[there], fraction)
    return distance(seen, centre) <= usual.radius
