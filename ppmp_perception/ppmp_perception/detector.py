"""Finds a coloured, roughly round target in an RGB-D frame."""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.pose import OPTICAL_AXES, Pose
from ppmp_core.settings import setting
from ppmp_perception.colors import HUES, segment

MIN_PIXELS = 12
SIZE_RANGE = (0.35, 2.0)
"""A blob's radius in metres may be this many times the target's: hands hide part of it."""

_MAX_BLOBS = 8


@dataclass(frozen=True)
class Target:
    color: str = setting("The target's colour.", "green", choices=tuple(HUES))
    radius: float = setting("The target's rough radius [m].", 0.045, within=(0.002, 1))


@dataclass(frozen=True)
class PerceptionSettings:
    target: Target = setting("What to look for.", Target())
    camera: Pose = setting("The camera's body: x along its view, z up.", Pose())
    frame: str = setting("The name of the robot's frame.", "base_link")


@dataclass(frozen=True, eq=False)
class Frame:
    """Colour, and depth registered to it, in which 0 and NaN mean no reading.

    Attributes:
        rgb: Shape (height, width, 3).
        depth: Along the optical axis, shape (height, width).
        depth_scale: Metres in one unit of ``depth``.
        intrinsics: The 3x3 camera matrix.
    """

    rgb: NDArray[np.uint8]
    depth: NDArray[Any]
    depth_scale: float
    intrinsics: Array


def detect(frame: Frame, target: Target) -> Array | None:
    """The centre of the blob nearest the target in size, in the optical frame [m]."""
    if frame.depth.shape != frame.rgb.shape[:2]:
        raise PPMPError("depth and colour differ in size. Use depth registered to colour.")
    if not (frame.intrinsics[0, 0] > 0 and frame.intrinsics[1, 1] > 0):
        raise PPMPError("the camera matrix has no focal length. Calibrate the camera.")
    mask = segment(frame.rgb, target.color)
    outlines, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    largest = sorted(outlines, key=cv2.contourArea, reverse=True)[:_MAX_BLOBS]
    blobs = (_measure(frame, mask, outline, target.radius) for outline in largest)
    fitting = [blob for blob in blobs if blob and SIZE_RANGE[0] <= blob[1] <= SIZE_RANGE[1]]
    return min(fitting, key=lambda blob: abs(math.log(blob[1])))[0] if fitting else None


def locate(frame: Frame, settings: PerceptionSettings) -> Array | None:
    """The target in the robot's frame [m]."""
    optical = detect(frame, settings.target)
    return None if optical is None else settings.camera.apply(OPTICAL_AXES @ optical)


def _measure(
    frame: Frame, mask: NDArray[np.uint8], outline: NDArray[np.int32], radius: float
) -> tuple[Array, float] | None:
    """A blob's centre, and its size relative to the target's; None if it has too little depth."""
    left, top, width, height = cv2.boundingRect(outline)
    rows, columns = np.nonzero(mask[top : top + height, left : left + width])
    depths = frame.depth[rows + top, columns + left] * frame.depth_scale
    depths = depths[np.isfinite(depths) & (depths > 0)]
    if len(depths) < MIN_PIXELS:
        return None
    (fx, _, cx), (_, fy, cy) = frame.intrinsics[:2]
    ray = np.array([(columns.mean() + left - cx) / fx, (rows.mean() + top - cy) / fy, 1.0])
    surface = float(np.median(depths))
    # Half of a sphere's visible disc lies within r/√2 of its middle, and so r/√2 before its centre.
    centre = ray * (surface + radius / math.sqrt(2) / np.linalg.norm(ray))
    return centre, math.sqrt(len(rows) / (math.pi * fx * fy)) * centre[2] / radius
