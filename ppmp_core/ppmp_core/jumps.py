"""Takes a tracker's jumps out of the target as it arrives, without looking ahead."""

import math

import numpy as np

from ppmp_core.base.arrays import Array

FORGETTING = 0.5
"""A jump that is not undone is taken for the truth over about this long [s]."""
MAX_IN_A_ROW = 2
"""More surprises than this in a row are a real change of velocity."""
MAX_INTERVAL = 0.2
"""Across a longer gap, a jump cannot be told from motion [s]."""


class JumpFilter:
    """A step that differs from the expected one by more than ``threshold`` is a jump.

    It is subtracted from the samples that follow, so that the motion meanwhile is still seen.
    """

    def __init__(self, threshold: float, speed: float) -> None:
        """``speed`` is the target's typical peak speed, which widens the threshold with ``dt``."""
        self._threshold, self._speed = threshold, speed
        self._last: Array | None = None
        self._velocity: Array | None = None
        self._offset: Array | float = 0.0
        self._in_a_row = 0

    def update(self, dt: float, point: list[float]) -> list[float]:
        last, self._last = self._last, np.array(point)
        if last is None or not 0 < dt < MAX_INTERVAL:
            self._velocity, self._offset = None, 0.0
            return point
        step = self._last - last
        surprise = step if self._velocity is None else step - self._velocity * dt
        size, threshold = math.hypot(*surprise), self._threshold + self._speed * dt / 2
        self._offset = self._offset * math.exp(-dt / FORGETTING)
        self._in_a_row = self._in_a_row + 1 if size > threshold else 0
        if self._in_a_row > MAX_IN_A_ROW:
            self._velocity, self._offset, self._in_a_row = step / dt, 0.0, 0
        elif self._velocity is None:  # either of the first two samples may be the wrong one
            self._velocity = None if self._in_a_row else step / dt
        elif self._in_a_row:
            offset = self._offset + surprise
            self._offset = offset if math.hypot(*offset) > 0.7 * size else 0.0  # or it came back
        else:
            self._velocity = self._velocity + 0.7 * surprise / dt
        return (self._last - self._offset).tolist()
