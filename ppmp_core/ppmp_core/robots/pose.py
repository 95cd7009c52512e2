"""Where one frame stands in another."""

import math
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.settings import setting

Vector = tuple[float, float, float]

OPTICAL_FRAME = "camera_color_optical_frame"
OPTICAL_AXES = np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])
"""An optical frame (x right, y down, z forward) in its camera's body frame (REP 103)."""


@dataclass(frozen=True)
class Pose:
    position: Vector = setting("The origin, in the robot's frame [m].", (0.0, 0.0, 0.0))
    rpy: Vector = setting(
        "Roll, pitch and yaw about fixed axes, as in URDF [rad].", (0.0, 0.0, 0.0), within=(-7, 7)
    )

    @property
    def rotation(self) -> Array:
        (cr, cp, cy), (sr, sp, sy) = np.cos(self.rpy), np.sin(self.rpy)
        roll = np.array([[1, 0, 0], [0, cr, -sr], [0, sr, cr]])
        pitch = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
        yaw = np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]])
        return yaw @ pitch @ roll

    @property
    def matrix(self) -> Array:
        return np.vstack([np.column_stack([self.rotation, self.position]), [0, 0, 0, 1]])

    @classmethod
    def of(cls, matrix: Array) -> "Pose":
        """From a 4x4 transform."""
        yaw = math.atan2(matrix[1, 0], matrix[0, 0])
        rest = cls(rpy=(0.0, 0.0, -yaw)).rotation @ matrix[:3, :3]
        roll, pitch = math.atan2(-rest[1, 2], rest[1, 1]), math.atan2(-rest[2, 0], rest[0, 0])
        return cls(tuple(matrix[:3, 3].tolist()), (roll, pitch, yaw))

    def apply(self, points: Array) -> Array:
        """Points of shape (..., 3), from this frame into the robot's."""
        return points @ self.rotation.T + self.position

    def undo(self, points: Array) -> Array:
        """Points of shape (..., 3), from the robot's frame into this one."""
        return (points - self.position) @ self.rotation


def quaternion_matrix(quaternions: Array) -> Array:
    """Rotations of shape (..., 3, 3) for quaternions (x, y, z, w), which need not be unit."""
    x, y, z, w = np.moveaxis(
        quaternions / np.linalg.norm(quaternions, axis=-1, keepdims=True), -1, 0
    )
    rows = [
        [w * w + x * x - y * y - z * z, 2 * (x * y - w * z), 2 * (x * z + w * y)],
        [2 * (x * y + w * z), w * w - x * x + y * y - z * z, 2 * (y * z - w * x)],
        [2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))
