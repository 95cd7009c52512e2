"""A model's mean orbits, each on a plane where it is near the unit circle."""

from dataclasses import dataclass

import numpy as np

from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_core.fitting.phase_plane import principal_axis
from ppmp_core.method.phase import Grid
from ppmp_core.model import Primitive

MAX_HEIGHT = 1.3
"""A taller orbit, as of a hand that jerks forward, is squeezed to this."""


@dataclass(frozen=True, eq=False)
class Orbit:
    """Position along one axis against its rate per radian of phase, both scaled.

    Attributes:
        axis: Unit vector, in the space of the target or of the response.
        centre: The middle of the motion along it.
        scale: Half the motion's extent.
        points: For each of the portrait's nodes, shape (nodes, 2).
        spread: The position's deviation at each node, scaled.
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


def orbits(primitive: Primitive) -> tuple[Orbit, Orbit]:
    """The target's; and the robot's, along the response's principal axis."""
    portrait, forward = primitive.portrait, primitive.plane.axis
    targets, responses = slice(len(forward)), slice(portrait.given, None)
    axis = principal_axis([portrait.mean[:, responses]])
    paths = portrait.mean[:, targets] @ forward, portrait.mean[:, responses] @ axis
    sign = -1.0 if np.cov(*paths)[0, 1] < 0 else 1.0
    return _orbit(primitive, targets, forward), _orbit(primitive, responses, sign * axis)


def titles(model: Model) -> list[str]:
    """For each of its primitives; a plain model's only one has none."""
    return [
        ", ".join(filter(None, (skill.name, part)))
        for skill in model.skills
        for part in (("reach and return", "oscillation") if skill.swing else ("",))
    ]


def _orbit(primitive: Primitive, part: slice, axis: Array) -> Orbit:
    portrait, plane = primitive.portrait, primitive.plane
    path = portrait.mean[:, part] @ axis
    centre, scale = float(path.max() + path.min()) / 2, max(float(np.ptp(path)) / 2, 1e-9)
    scaled = (path - centre) / scale
    spread = np.sqrt(portrait.covariance[:, part, part] @ axis @ axis) / scale
    padded = np.pad(scaled, 1, mode="wrap" if plane.cyclic else "reflect")
    rate = (padded[2:] - padded[:-2]) / (2 * Grid(len(path), plane.cyclic).spacing)
    peak, radian = max(np.abs(rate).max() / MAX_HEIGHT, 1.0), plane.scale / plane.speed
    return Orbit(axis, centre, scale, np.column_stack([scaled, rate / peak]), spread, radian / peak)
