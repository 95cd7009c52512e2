"""What the policy has just made of the target, and where things have been of late."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ppmp_core.base.arrays import Array

TRAIL = 1.0  # s
_TRAIL_POINTS = 60


@dataclass(frozen=True, eq=False)
class Moment:
    """As a ``PolicyState`` has it; ``chances`` has each skill's probability, by its name."""

    target_phase: float
    robot_phase: float
    stiffness: float
    shift: float
    deviation: Array
    chances: dict[str, float]


class Trail:
    """The last second of a point. A gap, or a clock that goes back, starts it afresh."""

    def __init__(self) -> None:
        self._rows: deque[tuple[float, Array]] = deque(maxlen=_TRAIL_POINTS)

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, time: float, point: Array) -> None:
        rows = self._rows
        if rows and not 0 < time - rows[-1][0] < TRAIL:
            rows.clear()
        if len(rows) > 1 and rows[-1][0] - rows[-2][0] < TRAIL / _TRAIL_POINTS:
            rows.pop()
        rows.append((time, point))
        while time - rows[0][0] > TRAIL:
            rows.popleft()

    @property
    def points(self) -> Array:
        return np.array([point for _, point in self._rows])

    @property
    def fading(self) -> Array:
        """An opacity for each point."""
        times = np.array([time for time, _ in self._rows])
        return np.clip(1 - (times[-1] - times) / TRAIL, 0.01, 1)
