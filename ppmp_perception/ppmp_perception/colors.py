"""Colours as ranges of hue, saturation and value: named ones, and ones learned from a patch."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from ppmp_core.errors import PPMPError

Pixels = NDArray[np.uint8]


@dataclass(frozen=True)
class Color:
    """Hues from ``first`` to ``last`` [degrees], through zero if need be; the rest are of 255."""

    first: float
    last: float
    saturation: float = 110
    value: float = 40  # in the dark, hue is noise

    @cached_property
    def _bounds(self) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
        first, last = round(self.first / 2), round(self.last / 2)  # OpenCV's hue is half the angle
        spans = [(first, last)] if first <= last else [(first, 180), (0, last)]
        return [((a, round(self.saturation), round(self.value)), (b, 255, 255)) for a, b in spans]

    def mask(self, image: Pixels, bgr: bool) -> Pixels:
        """255 where the image, of three or four channels, has the colour."""
        hsv = cv2.cvtColor(image, cv2.COLOR_BGR2HSV if bgr else cv2.COLOR_RGB2HSV)
        mask, *others = (cv2.inRange(hsv, *bounds) for bounds in self._bounds)
        return mask | others[0] if others else mask


COLORS = {
    # Neighbours overlap, so that a hue on their border is not split between them. Skin has the hues
    # of red and orange, but is paler.
    "red": Color(336, 16, saturation=140),
    "orange": Color(6, 48, saturation=145),
    "yellow": Color(36, 82),
    "green": Color(68, 174, saturation=90),
    "cyan": Color(160, 206),
    "blue": Color(192, 262, saturation=125),
    "purple": Color(248, 312, saturation=90),
    "magenta": Color(280, 332, saturation=80),
    "pink": Color(286, 350, saturation=80),
}


def learn_color(patch: Pixels, bgr: bool) -> Color:
    """The range of a patch of the target, widened for shade and for changes in the light."""
    hsv = cv2.cvtColor(patch, cv2.COLOR_BGR2HSV if bgr else cv2.COLOR_RGB2HSV).reshape(-1, 3)
    vivid = hsv[(hsv[:, 1] >= 50) & (hsv[:, 2] >= 30)].astype(float)
    if len(vivid) < max(len(hsv) / 2, 9):
        raise PPMPError("the patch is mostly grey, dark or tiny. Choose one inside a vivid target.")
    turns = np.exp(2j * np.radians(vivid[:, 0]))
    if abs(turns.mean()) < 0.85:
        raise PPMPError("the patch holds several colours. Choose one that lies inside the target.")
    offsets = np.quantile(np.angle(turns / turns.mean(), deg=True), [0.05, 0.95])
    first, last = (np.angle(turns.mean(), deg=True) + offsets + [-10, 10]).round() % 360
    saturation, value = np.quantile(vivid[:, 1:], 0.1, axis=0) * [0.7, 0.35]
    return Color(float(first), float(last), round(max(saturation, 40)), round(max(value, 25)))
