"""What a live drawing is made of: shapes, the policy's latest state, and trails."""

from collections import deque
from dataclasses import dataclass, field

import mujoco
import numpy as np

from ppmp_core.arrays import Array, Counts
from ppmp_viz.palette import Rgb

WHITE: Rgb = (0.9, 0.9, 0.9)

TRAIL = 1.0  # s
_TRAIL_POINTS = 60


@dataclass(frozen=True, eq=False)
class Shape:
    """``kind`` is the name of a Marker type.

    Attributes:
        points: Shape (count, 3); for a sphere, a cube or a text, its one position.
        size: A line's width, a text's height, or a solid's three diameters [m].
        alpha: One opacity, or one for each point.
        rotation: A solid's axes, in the columns.
    """

    name: str
    kind: str
    points: Array
    rgb: Rgb
    size: float | Array
    alpha: float | Array = 1.0
    text: str = ""
    rotation: Array = field(default_factory=lambda: np.eye(3))

    @property
    def quaternion(self) -> Array:
        """w, x, y, z."""
        mujoco.mju_mat2Quat(turn := np.empty(4), self.rotation.ravel())
        return turn

    @property
    def segments(self) -> Counts:
        """A line's pairs of ends, as rows of ``points``."""
        rows = np.arange(len(self.points))
        if self.kind == "LINE_LIST":
            return rows.reshape(-1, 2)
        return np.column_stack([rows[:-1], rows[1:]])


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
