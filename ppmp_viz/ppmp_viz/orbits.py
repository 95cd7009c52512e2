"""A model's mean orbits, each on a plane where it is near the unit circle."""

from dataclasses import dataclass

import numpy as np

from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_core.fitting.phase_plane import principal_axis
from ppmp_core.method.coupling import BASES, basis
from ppmp_core.method.phase import Grid
from ppmp_core.model import Primitive

MAX_HEIGHT = 1.3
"""A taller orbit, as of a hand that jerks forward, is squeezed to this."""


@dataclass(frozen=True, eq=False)
class Orbit:
    """Position along one axis against its velocity, both scaled.

    Attributes:
        axis: Unit vector, in the space of the target or of the response.
        centre: The middle of the motion along it.
        scale: Half the motion's extent.
        points: For each phase bin, shape (bins, 2). A rhythmic orbit ends with its first again.
        spread: The position's standard deviation at each point, scaled.
        pace: Takes a scaled velocity [1/s] to the plane's second coordinate.
    """

    axis: Array
    centre: float
    scale: float
    points: Array
    spread: Array
    pace: float

    def position(self, values: Array) -> Array:
        """Scaled, for values of shape (..., dimensions)."""
        return (values @ self.axis - self.centre) / self.scale

    @property
    def band(self) -> Array:
        """± one standard deviation, as quadrilaterals of shape (count, 4, 2).

        All are anticlockwise, so a fill leaves no hole where they overlap.
        """
        offsets = np.outer(self.spread, (1, 0))
        left, right = self.points - offsets, self.points + offsets
        corners = np.stack([left[:-1], right[:-1], right[1:], left[1:]], axis=1)
        rising = np.diff(self.points[:, 1]) > 0
        return np.where(rising[:, None, None], corners, corners[:, ::-1])


def orbits(primitive: Primitive) -> tuple[Orbit, Orbit]:
    """The target's; and the robot's, along the response's principal axis."""
    portrait, forward = primitive.portrait, primitive.plane.axis
    targets, responses = slice(len(forward)), slice(portrait.given, None)
    axis = principal_axis([portrait.mean[:, responses]])
    paths = portrait.mean[:, targets] @ forward, portrait.mean[:, responses] @ axis
    sign = -1.0 if np.cov(*paths)[0, 1] < 0 else 1.0
    steps = _steps(paths[0], primitive.plane.cyclic)
    theirs = _orbit(primitive, targets, forward, steps)
    return theirs, _orbit(primitive, responses, sign * axis, steps)


def titles(model: Model) -> list[str]:
    """For each of its primitives; a plain model's only one has none."""
    return [
        ", ".join(filter(None, (skill.name, part)))
        for skill in model.skills
        for part in (("reach and return", "oscillation") if skill.swing else ("",))
    ]


def _orbit(primitive: Primitive, part: slice, axis: Array, steps: Array) -> Orbit:
    portrait, plane = primitive.portrait, primitive.plane
    path = portrait.mean[:, part] @ axis
    centre, scale = float(path.max() + path.min()) / 2, max(float(np.ptp(path)) / 2, 1e-9)
    scaled = (path - centre) / scale
    spread = np.sqrt(portrait.covariance[:, part, part] @ axis @ axis) / scale
    padded = np.pad(scaled, 1, mode="wrap" if plane.cyclic else "reflect")
    rate = (padded[2:] - padded[:-2]) / (2 * steps)
    peak, radian = max(np.abs(rate).max() / MAX_HEIGHT, 1.0), plane.scale / plane.speed
    rows = np.arange(len(path) + plane.cyclic) % len(path)
    points = np.column_stack([scaled, rate / peak])
    return Orbit(axis, centre, scale, points[rows], spread[rows], radian / peak)


def _steps(path: Array, cyclic: bool) -> Array:
    """How far the target's phase moves from bin to bin [rad], given its mean position in each.

    That stands for time, which a model does not store. The bins are even in the robot's phase.
    """
    grid = Grid(len(path), cyclic)
    angle = np.arccos(np.clip(1 - 2 * (path - path.min()) / max(np.ptp(path), 1e-9), -1, 1))
    turned = np.abs(grid.following(angle) - angle)[: None if cyclic else -1]
    between = basis(grid.nodes[: len(turned)] + grid.spacing / 2, 2 * BASES, cyclic)
    smoothed = basis(grid.nodes, 2 * BASES, cyclic) @ (turned @ between / between.sum(axis=0))
    return np.maximum(smoothed, 0.1 * grid.spacing)
