"""One capture of an RGB-D camera, and the lens that takes its pixels to rays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_perception.colors import Pixels

_OPENCV = (4, 5, 8, 12, 14)
"""Each of these numbers of terms extends the one before, whatever a driver calls the model."""

_MODELS = {"": _OPENCV, "plumb_bob": _OPENCV, "rational_polynomial": _OPENCV, "equidistant": (4, 5)}


class Lens:
    """``model`` and ``distortion`` are as in sensor_msgs/CameraInfo."""

    def __init__(self, matrix: Array, distortion: Sequence[float] = (), model: str = "") -> None:
        self.matrix = np.array(matrix, dtype=float).reshape(3, 3)
        (self.fx, _, self.cx), (_, self.fy, self.cy) = self.matrix[:2].tolist()
        if not (np.isfinite(self.matrix).all() and self.fx > 0 and self.fy > 0):
            raise PPMPError("the camera matrix has no focal length. Calibrate the camera.")
        self._distortion, self._fisheye = np.array(distortion, dtype=float), model == "equidistant"
        self._distorted = self._fisheye or bool(self._distortion.any())
        if not np.isfinite(self._distortion).all():
            raise PPMPError("the camera's distortion is not finite. Calibrate the camera.")
        if self._distorted and len(distortion) not in _MODELS.get(model, ()):
            raise PPMPError(
                f'the distortion model "{model}" with {len(distortion)} terms is not one of '
                "plumb_bob, rational_polynomial and equidistant. Use rectified images."
            )

    def rays(self, cells: Array, stride: int = 1, corner: tuple[int, int] = (0, 0)) -> Array:
        """(x/z, y/z) for the pixels at ``corner + stride * cells``, of shape (count, 2)."""
        if not self._distorted:
            x, y = (corner[0] - self.cx) / self.fx, (corner[1] - self.cy) / self.fy
            affine = np.array(((stride / self.fx, 0, x), (0, stride / self.fy, y)))
            return cv2.transform(cells[None], affine)[0]
        pixels = cells * stride + corner
        if self._fisheye:
            terms = self._distortion[:4]
            return cv2.fisheye.undistortPoints(pixels[:, None], self.matrix, terms)[:, 0]
        return cv2.undistortPoints(pixels[:, None], self.matrix, self._distortion)[:, 0]

    def pixel(self, point: Sequence[float]) -> tuple[float, float]:
        """Where a point in front of the camera, in the optical frame, is seen."""
        if not self._distorted:
            return self.cx + self.fx * point[0] / point[2], self.cy + self.fy * point[1] / point[2]
        project = cv2.fisheye.projectPoints if self._fisheye else cv2.projectPoints
        terms, still = self._distortion[: 4 if self._fisheye else None], np.zeros(3)
        pixels, _ = project(np.array([[point]], float), still, still, self.matrix, terms)
        column, row = pixels.ravel()
        return float(column), float(row)


@dataclass(frozen=True, eq=False)
class Frame:
    """Colour, and depth registered to it, in which 0 and NaN mean no reading.

    Attributes:
        color: Shape (height, width, 3 or 4).
        bgr: Whether blue comes first.
        depth: Along the optical axis, shape (height, width).
        depth_scale: Metres in one unit of ``depth``.
    """

    color: Pixels
    bgr: bool
    depth: NDArray[Any]
    depth_scale: float
    lens: Lens

    def __post_init__(self) -> None:
        if self.depth.shape != self.color.shape[:2]:
            sizes = (f"{image.shape[1]}x{image.shape[0]}" for image in (self.depth, self.color))
            raise PPMPError("depth is {} and colour is {}. ".format(*sizes) + REGISTER)


REGISTER = (
    "Use depth registered to colour: aligned_depth_to_color with align_depth.enable:=true for "
    "realsense-ros, or image_depth_rect for kinect2_bridge."
)
