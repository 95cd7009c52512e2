"""A thing to draw, in the robot's frame."""

from dataclasses import dataclass, field

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array, Counts
from ppmp_viz.palette import Rgb

WHITE: Rgb = (0.9, 0.9, 0.9)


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
