"""Outliers in the target: a tracker's jumps, and places where no demonstration was."""

import math
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.jit.compiling import compilable
from ppmp_core.jit.vectors import between, nearest, norm, plus, scaled, times_from
from ppmp_core.method.phase import locate
from ppmp_core.method.portrait import Portrait

MARGIN = 2.0
"""A target is unusual this many deviations beyond a typical one's √dimensions."""

NOWHERE = -1

FORGETTING = 0.5
"""A jump that is not undone is taken for the truth over about this long [s]."""
MAX_IN_A_ROW = 2
"""More surprises than this in a row are a real change of velocity."""
MAX_INTERVAL = 0.2
"""Across a longer gap, a jump cannot be told from motion [s]."""


class Usual(NamedTuple):
    """At each node, ``whiten`` takes a target's offset from ``centre`` to standard deviations."""

    whiten: Array
    centre: Array
    radius: float
    cyclic: bool


def usual_targets(portrait: Portrait, size: int) -> Usual:
    covariance = portrait.covariance[:, :size, :size] + portrait.tolerance**2 * np.eye(size)
    whiten = np.array(np.linalg.inv(np.linalg.cholesky(covariance)), float, order="C")
    centre = np.array(portrait.mean[:, :size], float, order="C")
    return Usual(whiten, centre, math.sqrt(size) + MARGIN, bool(portrait.cyclic))


@compilable
def usual_node(usual: Usual, target: Array, guess: int) -> int:
    """A node at which the target is usual, or ``NOWHERE``. It tries ``guess`` first."""
    if norm(_whitened(usual, target, guess)) <= usual.radius:
        return guess
    node = nearest(usual.whiten, target, usual.centre)
    return node if norm(_whitened(usual, target, node)) <= usual.radius else NOWHERE


@compilable
def is_usual_at(usual: Usual, target: Array, phase: float) -> bool:
    """Between two nodes it may be, though it is at neither."""
    here, there, fraction = locate(phase, len(usual.centre), usual.cyclic)
    offset = between(_whitened(usual, target, here), _whitened(usual, target, there), fraction)
    return norm(offset) <= usual.radius


@compilable
def _whitened(usual: Usual, target: Array, node: int) -> Array:
    return times_from(usual.whiten[node], target, usual.centre[node])


class Jumps(NamedTuple):
    """What is known of a tracker's jumps.

    Attributes:
        offset: Their sum, which fades. It is subtracted, so that the motion meanwhile is seen.
        velocity: The target's, once it is ``known``.
        in_a_row: How many of the last steps were surprises.
    """

    offset: Array
    velocity: Array
    known: bool
    in_a_row: int


@compilable
def find_jumps(threshold: float, speed: float, last: Jumps, dt: float, step: Array) -> Jumps:
    """A step that differs from the expected one by more than ``threshold`` is a jump.

    ``speed`` is the target's typical peak speed, which widens the threshold with ``dt``.
    """
    if not 0 < dt < MAX_INTERVAL:
        return Jumps(np.zeros(len(step)), last.velocity, False, last.in_a_row if dt else 0)
    surprise = plus(step, -dt, last.velocity) if last.known else step
    size, offset = norm(surprise), scaled(math.exp(-dt / FORGETTING), last.offset)
    in_a_row = last.in_a_row + 1 if size > threshold + speed * dt / 2 else 0
    if in_a_row > MAX_IN_A_ROW:
        return Jumps(np.zeros(len(step)), scaled(1 / dt, step), True, 0)
    if not last.known:  # either of the first two samples may be the wrong one
        return Jumps(offset, scaled(1 / dt, step), not in_a_row, in_a_row)
    if not in_a_row:
        return Jumps(offset, plus(last.velocity, 0.7 / dt, surprise), True, 0)
    offset = plus(offset, 1.0, surprise)
    came_back = norm(offset) <= 0.7 * size
    return Jumps(np.zeros(len(step)) if came_back else offset, last.velocity, True, in_a_row)
