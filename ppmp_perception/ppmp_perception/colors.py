"""Named colours, and the pixels of an image that have one."""

import cv2
import numpy as np
from numpy.typing import NDArray

HUES = {
    "red": (345, 12),
    "orange": (14, 40),
    "yellow": (44, 70),
    "green": (80, 165),
    "cyan": (168, 196),
    "blue": (198, 255),
    "purple": (258, 295),
    "pink": (298, 342),
}
"""Degrees on the colour wheel. Red's range passes through zero."""

MIN_SATURATION = 130  # of 255; skin is paler
MIN_VALUE = 40  # of 255; in the dark, hue is noise


def segment(rgb: NDArray[np.uint8], color: str) -> NDArray[np.uint8]:
    """A mask that is 255 where the image has the colour, with specks removed."""
    hsv = cv2.cvtColor(rgb, cv2.COLOR_RGB2HSV)
    first, last = (degrees // 2 for degrees in HUES[color])  # OpenCV's hue is half the angle

    def between(low: int, high: int) -> NDArray[np.uint8]:
        return cv2.inRange(hsv, (low, MIN_SATURATION, MIN_VALUE), (high, 255, 255))

    mask = between(first, last) if first < last else between(first, 180) | between(0, last)
    return cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
