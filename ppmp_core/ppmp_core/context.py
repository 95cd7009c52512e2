"""What the portrait is conditioned on: the target, where it started, and a memory of its path."""

import math
from typing import NamedTuple

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.compiling import compilable
from ppmp_core.base.vectors import dot
from ppmp_core.phase import PhasePlane

SETTLING = 3.0
"""For this many radians after a reset the start is the first sample; then it follows each rest."""


class Context(NamedTuple):
    """With neither, the target alone is used, as in the paper.

    Attributes:
        start: Use where a stroke began.
        memory: Use the target through two low-pass filters in series, each of this time constant
            [s], or 0 for none. A response can then go on after the target has stopped.
    """

    start: bool = False
    memory: float = 0.0

    @property
    def blocks(self) -> int:
        """How many vectors of the target's size there are."""
        return 1 + self.start + 2 * (self.memory > 0)


class Given(NamedTuple):
    """x: the target; then its start; then, for each of its axes, how far both memories trail it."""

    values: Array
    age: float
    """Since the first sample [s]."""


@compilable
def gather(context: Context, plane: PhasePlane, last: Given, dt: float, point: Array) -> Given:
    if not (context.start or context.memory):
        return Given(point, 0.0)
    size = len(point)
    lags = 2 * size if context.start else size
    if not dt:
        new = np.zeros(lags + 2 * size if context.memory else lags)
        for index in range(lags):
            new[index] = point[index % size]
        return Given(new, 0.0)

    new, age, radian = last.values.copy(), last.age + dt, plane.scale / plane.speed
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
    return Given(new, age)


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
