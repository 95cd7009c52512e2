"""How large the thing of the target's colour is, and whether it is a ball."""

import math
from collections import deque
from dataclasses import replace
from statistics import median

import cv2
import numpy as np

from ppmp_core.arrays import Array
from ppmp_perception.blobs import Blob
from ppmp_perception.detector import all_blobs
from ppmp_perception.frame import Frame
from ppmp_perception.settings import Target
from ppmp_perception.shapes import facing, measure, surface_points

MIN_RADIUS, MIN_PIXELS = 0.008, 40
"""A blob smaller than either is a speck: [m], and pixels."""

MIN_RIM = 0.5
"""This share of a ball's outline lies on a circle, even if a hand hides some."""

ROUGHNESS, NOISE = 0.07, 0.004
"""A ball's surface is within this share of its radius from a sphere, and this much at 1 m [m]."""

PLAUSIBLE = (0.4, 1.7)
"""A target that seems this many times its radius is what the scenario says."""


def as_seen(frame: Frame, target: Target) -> Target | None:
    """The target, with the radius and the shape of the largest compact thing of its colour."""
    for blob, radius in _compact(frame, target):
        ball = _ball_radius(blob)
        shape = "ball" if ball else "surface"
        return replace(target, radius=round(min(ball or radius, 1.0), 4), shape=shape)
    return None


class SizeWatch:
    """A wrong unit of depth shows as a target of the wrong size, or as none."""

    def __init__(self, target: Target, memory: int = 5) -> None:
        """It judges by that many frames."""
        self._target, self._ratios = target, deque[float](maxlen=memory)

    def see(self, frame: Frame, optical: Array | None) -> None:
        """``optical`` is where the target was found, if it was."""
        if self._target.bare:  # which has no colour to tell its size by
            return
        things = _compact(frame, self._target)
        if optical is not None:
            ray = (optical[:2] / optical[2]).tolist()
            things.sort(key=lambda thing: math.dist(thing[0].middle, ray))
        self._ratios.append(things[0][1] / self._target.radius if things else math.nan)

    def doubt(self) -> str:
        ratios = [ratio for ratio in self._ratios if ratio > 0]
        if 2 * len(ratios) <= len(self._ratios) or PLAUSIBLE[0] < median(ratios) < PLAUSIBLE[1]:
            return ""
        return (
            f"the colour was found at {median(ratios):.2g} times the expected size. Is the depth's "
            "unit right? Set camera.depth_scale, or else target.radius."
        )


def _compact(frame: Frame, target: Target) -> list[tuple[Blob, float]]:
    """Each with the radius of a disc of its area [m]; the largest in the image first."""
    found = []
    for blob in all_blobs(frame, target.range):
        slant = math.hypot(*blob.middle, 1)
        radius = math.sqrt(blob.area / math.pi / slant) * blob.depth
        extent = cv2.minEnclosingCircle(blob.outline.astype(np.float32))[1] * blob.depth
        pixels = blob.area * frame.lens.fx * frame.lens.fy
        if radius >= max(MIN_RADIUS, 0.33 * extent) and pixels >= MIN_PIXELS:
            found.append((blob, radius))
    return found


def _ball_radius(blob: Blob) -> float | None:
    """Only if its outline is round, and its depths follow the sphere that the outline implies."""
    turn = np.array(facing(blob))
    outline = cv2.perspectiveTransform(blob.outline[None], turn)[0].astype(np.float32)
    centre, extent = cv2.minEnclosingCircle(outline)
    angles = np.linspace(0, math.tau, 72, endpoint=False)
    circle = centre + extent * np.column_stack([np.cos(angles), np.sin(angles)])
    gaps = np.abs([cv2.pointPolygonTest(outline, tuple(point), True) for point in circle.tolist()])
    if np.mean(gaps < 0.05 * extent + blob.grain) < MIN_RIM:
        return None
    extent += blob.grain / 3
    radius = blob.depth / turn[2, 2] * extent / max(math.hypot(extent, 1) - extent / 2**0.5, 0.1)
    if not (ball := measure(blob, radius, "ball")):
        return None
    points = surface_points(blob)
    off_sphere = np.abs(np.linalg.norm(points - ball.centre, axis=1) - radius)
    inner = off_sphere <= np.quantile(off_sphere, 0.8)  # the rim mixes with what is behind it
    flat = points[inner] - points[inner].mean(axis=0)
    off_plane = np.abs(flat @ np.linalg.svd(flat, full_matrices=False)[2][-1])
    smooth = off_sphere[inner].max() < ROUGHNESS * radius + NOISE * blob.depth**2
    return float(radius) if smooth and off_sphere[inner].mean() < 0.7 * off_plane.mean() else None
