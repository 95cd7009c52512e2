"""From a blob to the centre of the thing, in the optical frame; or None if it is something else."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ppmp_core.arrays import Array
from ppmp_perception.blobs import Blob

BLOB_SIZES = (0.35, 2.0)
BALL_SIZES = (0.4, 1.3)
"""The radius of a disc of a blob's area may be this many times the target's: hands hide a part."""

MIN_WHOLE_BALL = 0.7
"""A round blob smaller than this is a smaller ball, and not ours with a blurred rim."""

MAX_EXTENT = {"ball": 1.6, "blob": 3.0, "surface": 3.0}
"""The same for the circle round it, which blur stretches."""

MIN_FILL = {"ball": 0.25, "blob": 0.15, "surface": 0.09}
"""A wire or a seam fills less than this of the circle round it."""


@dataclass(slots=True)
class Sighting:
    """``misfit`` is 0 for exactly the target's size. A ``distinct`` one can start a track."""

    centre: list[float]
    misfit: float
    distinct: bool


def facing(blob: Blob) -> tuple[tuple[float, ...], ...]:
    """The axes of a view straight at it, in which a sphere's outline is a circle."""
    x, y = blob.middle
    slant, level = math.sqrt(x * x + y * y + 1), math.sqrt(x * x + 1)
    across = 1 / level, 0.0, -x / level
    down = -x * y / (level * slant), level / slant, -y / (level * slant)
    return across, down, (x / slant, y / slant, 1 / slant)


def measure(blob: Blob, radius: float, shape: str) -> Sighting | None:
    across, down, ahead = turn = facing(blob)
    slant = 1 / ahead[2]
    outline = cv2.perspectiveTransform(blob.outline[None], np.array(turn)).astype(np.float32)
    (u, v), extent = cv2.minEnclosingCircle(outline)
    extent += blob.grain / slant / 3  # the outline runs through the outermost samples' middles

    # Half of a sphere's visible disc lies within r/√2 of its middle, and so r/√2 before its centre.
    distance = blob.depth * slant + radius / math.sqrt(2) * (shape != "surface")
    size = math.sqrt(blob.area / slant**3 / math.pi) * distance / radius
    extent *= distance / radius
    least, most = BALL_SIZES if shape == "ball" else BLOB_SIZES
    if (
        not (least <= size <= most and extent <= MAX_EXTENT[shape])
        or size**2 < MIN_FILL[shape] * extent**2
    ):
        return None
    if shape != "ball":
        distinct = size > 0.5 * extent or shape == "surface"
        return Sighting([distance * each for each in ahead], abs(math.log(size)), distinct)

    # With half the rim in view, the circle round the blob is the ball's own.
    norm = math.sqrt(u * u + v * v + 1)
    ray = [(u * a + v * d + h) / norm for a, d, h in zip(across, down, ahead, strict=True)]
    distance = _distance_along(ray, blob, radius)
    centre = [distance * each for each in ray]
    is_round = size > 0.85 * extent
    if extent < (MIN_WHOLE_BALL if is_round else 0.55):
        return None
    if not is_round and abs(extent - 1) > 0.1:
        centre = _fitted_centre(surface_points(blob), np.array(centre), radius)
    distinct = size > 0.6 and size > 0.62 * extent
    return Sighting(centre, abs(math.log(extent)) + 0.3 * abs(math.log(size)), distinct)


def _distance_along(ray: list[float], blob: Blob, radius: float) -> float:
    """Each point of the surface tells where on the ray the centre is; this is their median."""
    a, b, c = ray
    distances = []
    for (x, y), z in zip(blob.surface.tolist(), blob.depths, strict=False):
        along = (a * x + b * y + c) * z
        distances.append(
            along + abs(radius * radius + along * along - (x * x + y * y + 1) * z * z) ** 0.5
        )
    return sorted(distances)[len(distances) // 2]


def surface_points(blob: Blob) -> Array:
    return np.column_stack([blob.surface, np.ones(len(blob.depths))]) * np.c_[blob.depths]


def _fitted_centre(points: Array, guess: Array, radius: float) -> list[float]:
    """From its curvature, of a ball that is mostly hidden or runs into a thing of its colour."""
    centre = guess
    for _ in range(6):
        offsets = points - centre
        lengths = np.linalg.norm(offsets, axis=1)
        errors, normals = lengths - radius, offsets / lengths[:, None]
        weighted = normals.T / (1 + (errors / (0.1 * radius)) ** 2)
        centre = centre + np.linalg.solve(weighted @ normals + 0.3 * np.eye(3), weighted @ errors)
    return centre.tolist()
