"""What the portrait is conditioned on: the target, where it started, and a memory of its path."""

import math
from dataclasses import dataclass

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.phase import PhasePlane, intervals

SETTLING = 3.0
"""For this many radians after a reset the start is the first sample; then it follows each rest."""


@dataclass(frozen=True)
class Context:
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


class ContextFilter:
    """Gives the target, then its start, then how far each memory trails it."""

    def __init__(self, context: Context, plane: PhasePlane) -> None:
        self._use_start, self._memory = context.start, context.memory
        self._radian = plane.scale / plane.speed
        self._resting = plane.centre + plane.rest[0] * plane.scale
        self._settling = SETTLING * self._radian
        self._context: list[float] = []

    def update(self, dt: float, progress: float, point: list[float]) -> list[float]:
        old, size = self._context, len(point)
        if not old:
            old = point + point * self._use_start + [0.0] * (2 * size) * (self._memory > 0)
        new, index = point + old[size:], size
        if self._use_start:
            self._settling -= dt
            if self._settling < 0 and progress < self._resting:
                keep = math.exp(-dt / self._radian)
                for axis, now in enumerate(point, size):
                    new[axis] = now + keep * (old[axis] - now)
            index += size
        if self._memory:
            # Exact for a target that moves evenly between samples, so the rate does not matter.
            steps = dt / self._memory + 1e-12
            keep = math.exp(-steps)
            first_lag = (1.0 - keep) / steps
            second_lag, spill = 2.0 * first_lag - keep, steps * keep
            for axis in range(size):
                first, moved = old[index], point[axis] - old[axis]
                new[index] = keep * first - first_lag * moved
                new[index + 1] = keep * old[index + 1] + spill * first - second_lag * moved
                index += 2
        self._context = new
        return new


def contexts(context: Context, plane: PhasePlane, time: Array, positions: Array) -> Array:
    """The causal context at each sample of a motion of shape (samples, dimensions)."""
    if context.blocks == 1:
        return positions
    update, progress = ContextFilter(context, plane).update, (positions @ plane.axis).tolist()
    return np.array(list(map(update, intervals(time), progress, positions.tolist())))
