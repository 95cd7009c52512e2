"""Finds patches of a colour in a window of a frame, and samples their outline and surface."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ppmp_core.arrays import Array
from ppmp_perception.colors import Color
from ppmp_perception.frame import Frame

MIN_SAMPLES = 8
MAX_BLOBS = 12

_SPECK = np.ones((3, 3), np.uint8)


@dataclass(slots=True)
class Window:
    """Every ``stride``-th pixel of a rectangle; and, if given, only those at some depths [m]."""

    left: int
    top: int
    right: int
    bottom: int
    stride: int
    depths: tuple[float, float] | None = None
    samples: int = 200
    """Of each blob's surface, at most."""

    @classmethod
    def around(
        cls,
        frame: Frame,
        pixel: tuple[float, float],
        reach: float,
        stride: int,
        depths: tuple[float, float],
    ) -> "Window":
        (column, row), (height, width) = pixel, frame.depth.shape
        left, top = max(int(column - reach), 0), max(int(row - reach), 0)
        right, bottom = min(int(column + reach) + 1, width), min(int(row + reach) + 1, height)
        return cls(left, top, right, bottom, stride, depths, samples=30)


@dataclass(slots=True, eq=False)
class Blob:
    """Rays are (x/z, y/z).

    Attributes:
        outline: The rays of its convex hull, shape (count, 2).
        surface: The rays of some pixels that have a depth, shape (count, 2).
        depths: Theirs [m].
        middle: The ray of the centroid of those that have.
        area: In the plane z = 1.
        grain: The spacing of the samples in that plane.
        cut: Whether it runs over an edge of the window that is not the frame's.
    """

    outline: Array
    surface: Array
    depths: list[float]
    middle: list[float]
    area: float
    grain: float
    cut: bool

    @property
    def depth(self) -> float:
        """The median."""
        return sorted(self.depths)[len(self.depths) // 2]


def find_blobs(frame: Frame, color: Color, window: Window, bridge: bool = False) -> list[Blob]:
    """The largest first. With ``bridge``, all patches make one, as of a ball behind fingers."""
    stride = window.stride
    columns, rows = (window.right - window.left) // stride, (window.bottom - window.top) // stride
    if columns < 3 or rows < 3:
        return []
    area = np.s_[
        window.top : window.top + rows * stride, window.left : window.left + columns * stride
    ]
    image, depth = frame.color[area], frame.depth[area][::stride, ::stride].astype(np.float32)
    if stride > 1:
        image = cv2.resize(image, (columns, rows), interpolation=cv2.INTER_NEAREST)
    near, far = window.depths or (1e-3, 1e3)
    measured = cv2.inRange(depth, max(near, 1e-3) / frame.depth_scale, far / frame.depth_scale)
    mask = color.mask(image, frame.bgr)
    if window.depths:  # holes stay, since the colour knows better there
        mask &= measured | ~cv2.inRange(depth, 1e-6, 1e30)
    mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, _SPECK)
    outlines = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    if len(outlines) > 1:
        outlines = sorted(outlines, key=cv2.contourArea, reverse=True)[:MAX_BLOBS]
        if bridge:
            outlines = [np.concatenate(outlines)]
    measured &= mask

    blobs = []
    height, width = frame.depth.shape
    for outline in outlines:
        left, top, wide, high = cv2.boundingRect(outline)
        own, readable = mask, measured
        if len(outlines) > 1:
            own = mask & cv2.fillPoly(np.zeros_like(mask), [outline], 255)
            readable = measured & own
        found = cv2.findNonZero(readable)
        if found is None or len(found) < MIN_SAMPLES:
            continue
        samples = found.reshape(-1, 2)[:: len(found) // window.samples + 1]
        hull, count = cv2.convexHull(outline).reshape(-1, 2), cv2.countNonZero(own)
        x, y = cv2.mean(found.reshape(-1, 1, 2))[:2]
        cells = np.concatenate([((x, y), (x + 1, y), (x, y + 1)), hull, samples])
        rays = frame.lens.rays(cells, stride, (window.left, window.top))
        middle, across, down = rays[:3].tolist()
        cell = math.dist(middle, across) * math.dist(middle, down)
        cut = (
            (left == 0 and window.left > 0)
            or (top == 0 and window.top > 0)
            or (left + wide == columns and window.right < width)
            or (top + high == rows and window.bottom < height)
        )
        depths = (depth[samples[:, 1], samples[:, 0]] * frame.depth_scale).tolist()
        split = 3 + len(hull)
        blobs.append(
            Blob(rays[3:split], rays[split:], depths, middle, count * cell, math.sqrt(cell), cut)
        )
    return blobs
