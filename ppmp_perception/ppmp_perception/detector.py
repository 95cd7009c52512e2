"""Looks for the target in one frame: near a given place, or everywhere."""

import math
from collections.abc import Sequence

import numpy as np

from ppmp_perception.blobs import Blob, Window, find_blobs
from ppmp_perception.colors import Color
from ppmp_perception.frame import Frame
from ppmp_perception.settings import Target
from ppmp_perception.shapes import Sighting, measure

SAMPLES_PER_RADIUS = 10
"""A nearer target is sampled more coarsely, so that a look costs the same at any resolution."""

DEPTH_NOISE = 0.012
"""Allowed at 1 m, and growing squared [m]. Less would carve a far wall into target-sized pieces."""

SEARCH_WIDTH = 640
MAX_LAYERS = 3


class Detector:
    def __init__(self, target: Target) -> None:
        self._color, self._radius, self._shape = target.range, target.radius, target.shape

    def near(self, frame: Frame, place: Sequence[float], slack: float) -> Sighting | None:
        """Within ``slack`` [m] of a place in the optical frame, however much of it is hidden."""
        if place[2] < self._radius or math.hypot(*place[:2]) > 2 * place[2]:
            return None
        scale = frame.lens.fx / place[2]
        extent = self._radius * (1.15 if self._shape == "ball" else 1.8)
        depth_slack = slack + 0.02 + DEPTH_NOISE * place[2] ** 2
        window = Window.around(
            frame,
            frame.lens.pixel(place),
            (extent * math.hypot(*place) / place[2] + slack) * scale,
            max(round(self._radius * scale / SAMPLES_PER_RADIUS), 1),
            (place[2] - extent - depth_slack, place[2] + extent / 2 + depth_slack),
        )
        for bridge in (True, False):
            for blob in find_blobs(frame, self._color, window, bridge):
                if not blob.cut and (sighting := measure(blob, self._radius, self._shape)):
                    return sighting
        return None

    def everywhere(self, frame: Frame, distance: float = math.inf) -> list[Sighting]:
        """The best fit first. Given a ``distance`` [m], it is quicker, and sees twice that far."""
        found: list[Sighting] = []
        stride = int(frame.lens.fx * self._radius / distance / 5)
        for blob in all_blobs(frame, self._color, stride):
            for place in self._places(blob):
                sighting = self.near(frame, place, self._radius)
                if sighting and all(
                    math.dist(sighting.centre, s.centre) > self._radius for s in found
                ):
                    found.append(sighting)
        return sorted(found, key=lambda sighting: sighting.misfit)

    def _places(self, blob: Blob) -> list[list[float]]:
        """A blob in the image may be the target in front of something of its colour."""
        depths, places = np.array(blob.depths), []
        left = np.ones(len(depths), bool)
        for _ in range(MAX_LAYERS):  # the most crowded depth first
            if left.sum() < 2:
                break
            ordered = np.sort(depths[left])
            thickness = self._radius + DEPTH_NOISE * ordered**2
            counts = np.searchsorted(ordered, ordered + thickness) - np.arange(len(ordered))
            best = counts.argmax()
            z = float(ordered[best + counts[best] // 2])
            layer = left & (abs(depths - z) <= thickness[best])
            left &= ~layer
            size = math.sqrt(blob.area * layer.mean() / math.pi) * z / self._radius
            if 0.25 < size < 2.5:
                z += 0.7 * self._radius
                places.append([*(z * np.median(blob.surface[layer], axis=0)).tolist(), z])
        return places


def all_blobs(frame: Frame, color: Color, stride: int = 1) -> list[Blob]:
    height, width = frame.depth.shape
    return find_blobs(
        frame, color, Window(0, 0, width, height, max(width // SEARCH_WIDTH, stride, 1))
    )
