"""What the portrait is conditioned on: the target, and features of its start, history and place."""

import math
from typing import Any, NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.via_points import COUNT, NOT_BEGUN, Passed, ViaPoints, pass_by
from ppmp_core.jit.compiling import compilable
from ppmp_core.jit.vectors import dot, joined, squared_distances
from ppmp_core.method.phase import PhasePlane

SETTLING = 3.0
"""For this many radians after a reset the start is the first sample; then it follows each rest."""


class RadialBasis(NamedTuple):
    """Gaussian basis functions over the target's space.

    Attributes:
        centres: Shape (functions, target dimensions). Without any, the map is straight.
        width: Their deviation, in the target's unit.
        height: In the target's unit too, so that one regularisation serves both.
    """

    centres: Array
    width: float
    height: float


STRAIGHT = RadialBasis(np.zeros((0, 0)), 1.0, 0.0)


@compilable
def activations(radial_basis: RadialBasis, point: Array) -> Array:
    return radial_basis.height * np.exp(
        squared_distances(radial_basis.centres.T, point) * (-0.5 / radial_basis.width**2)
    )


class Context(NamedTuple):
    """With none of these, the target alone is used, as in the paper.

    Attributes:
        start: Use where a stroke began.
        memory: Use the target through two low-pass filters in series, each of this time constant
            [s], or 0 for none. A response can then go on after the target has stopped.
        via_points: Use where a stroke passed set shares of its way.
        radial_basis: Use how near the target is to each of some places. The response can then
            be a curved function of the target; far from all of them it is straight again.
    """

    start: bool = False
    memory: float = 0.0
    via_points: ViaPoints | None = None
    radial_basis: RadialBasis = STRAIGHT

    def size(self, targets: int) -> int:
        """How many numbers it has, for a target with so many."""
        blocks = 1 + self.start + 2 * (self.memory > 0) + COUNT * bool(self.via_points)
        return blocks * targets + len(self.radial_basis.centres)


class Given(NamedTuple):
    """x, and what it takes to go on from it.

    Attributes:
        values: The target; its start; for each of its axes, how far both memories trail it; the
            via-points; and the radial basis. What the context does not use is left out.
        age: Since the first sample [s].
    """

    values: Array
    age: float
    passed: Passed | None


@compilable
def gather(context: Context, plane: PhasePlane, last: Given, dt: float, point: Array) -> Given:
    values, age = point, last.age + dt if dt else 0.0
    if context.start or context.memory:
        values = _with_past(context, plane, last.values, dt, age, point)
    values, passed = _with_via_points(context.via_points, plane, last, dt, values, point)
    if len(context.radial_basis.centres):
        values = joined(values, activations(context.radial_basis, point))
    return Given(values, age, passed)


def nothing_given(context: Context, size: int) -> Given:
    """Before the first sample of a target with ``size`` dimensions."""
    return Given(np.zeros(size), 0.0, NOT_BEGUN if context.via_points else None)


@compilable
def _with_via_points(
    rule: ViaPoints | None, plane: PhasePlane, last: Any, dt: float, values: Array, point: Array
) -> tuple[Array, Passed | None]:
    """Numba skips what follows an argument that is None, so most models never compile this."""
    if rule is None:
        return values, last.passed
    passed = pass_by(rule, plane, last.passed, dt, last.values[: len(point)], point)
    return joined(values, passed.places[1:].ravel()), passed


@compilable
def _with_past(
    context: Context, plane: PhasePlane, last: Array, dt: float, age: float, point: Array
) -> Array:
    size = len(point)
    lags = 2 * size if context.start else size
    length = lags + 2 * size if context.memory else lags
    if not dt:
        new = np.zeros(length)
        for index in range(lags):
            new[index] = point[index % size]
        return new

    new, radian = last[:length].copy(), plane.scale / plane.speed
    resting = context.start and age > SETTLING * radian and _at_rest(plane, point)
    keep, spill, first_lag, second_lag = _low_pass(dt, context.memory)
    for axis in range(size):
        now = float(point[axis])
        moved, new[axis] = now - float(new[axis]), now
        if resting:
            new[size + axis] = now + math.exp(-dt / radian) * (float(new[size + axis]) - now)
        if context.memory:
            index = lags + 2 * axis
            first, second = float(new[index]), float(new[index + 1])
            new[index] = keep * first - first_lag * moved
            new[index + 1] = keep * second + spill * first - second_lag * moved
    return new


@compilable
def _at_rest(plane: PhasePlane, point: Array) -> bool:
    return dot(plane.axis, point) < plane.centre + plane.rest[0] * plane.scale


@compilable
def _low_pass(dt: float, memory: float) -> tuple[float, float, float, float]:
    """Both filters' weights; exact for a target that moves evenly between samples, at any rate."""
    steps = dt / memory + 1e-12 if memory else 1.0
    keep = math.exp(-steps)
    first_lag = (1.0 - keep) / steps
    return keep, steps * keep, first_lag, 2.0 * first_lag - keep
