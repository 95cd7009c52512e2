"""From what a tracker says of a body, to the target in the robot's frame."""

import math
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Pose, quaternion_matrix
from ppmp_perception.settings import TrackerSettings

_UNTURNED = (0.0, 0.0, 0.0, 1.0)


def pose_in(message: Any) -> tuple[float, ...]:
    """x, y, z and a quaternion, from a stamped point, pose or transform."""
    if hasattr(message, "point"):
        return message.point.x, message.point.y, message.point.z, *_UNTURNED
    if hasattr(message, "transform"):
        place, turn = message.transform.translation, message.transform.rotation
    else:
        pose = getattr(message.pose, "pose", message.pose)  # with a covariance, it lies deeper
        place, turn = pose.position, pose.orientation
    return place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w


class Body:
    def __init__(self, settings: TrackerSettings, robot_frame: str) -> None:
        self._settings, self._robot_frame = settings, robot_frame
        self._last: tuple[float, ...] = ()
        pose = settings.placement or Pose()
        self._rotation, self._origin = pose.rotation, np.array(pose.position)

    def point(self, pose: tuple[float, ...]) -> Array | None:
        """In the tracker's frame [m]; or None for the ways in which trackers say "lost"."""
        settings, before, self._last = self._settings, self._last, pose
        blank = not any(pose[:3]) or not all(map(math.isfinite, pose[:3]))
        if blank or (settings.freezes and before in (pose, ())):
            return None
        point = np.multiply(pose[:3], settings.scale)
        if not any(settings.offset):
            return point
        if not 0.5 < math.hypot(*pose[3:]) < 2:
            return None
        return point + quaternion_matrix(np.array(pose[3:])) @ settings.offset

    def placed(self, point: Array, frame: str) -> Array:
        """By the scenario. ``frame`` is the one that the tracker names."""
        if not self._settings.placement and frame.lstrip("/") not in ("", self._robot_frame):
            raise PPMPError(
                f'the tracker is in the frame "{frame}", and the robot in "{self._robot_frame}". '
                "Give tracker.position and rpy, which `ppmp calibrate` finds, or set tracker.tf."
            )
        return self._rotation.dot(point) + self._origin
