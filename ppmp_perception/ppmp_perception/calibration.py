"""The camera's fixed pose, from places of the target that both the camera and the robot know."""

import math

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.robots.pose import OPTICAL_AXES, Pose

MIN_SPREAD = 0.02
"""The places must be this far off any one line [m], or the turn about it is left to noise."""


def calibrate(optical: Array, robot: Array) -> tuple[Pose, Array]:
    """Kabsch's least-squares pose for rows of matching positions, and each pair's residual [m]."""
    if len(optical) < 4:
        raise PPMPError(f"there are {len(optical)} pairs of positions, and at least 4 are needed.")
    seen, known = optical - optical.mean(axis=0), robot - robot.mean(axis=0)
    if np.linalg.svd(known, compute_uv=False)[1] < MIN_SPREAD * math.sqrt(len(known)):
        raise PPMPError("the positions lie on one line. Spread them over the workspace.")
    ratio = np.linalg.norm(seen) / np.linalg.norm(known)
    if not 0.7 < ratio < 1.4:
        raise PPMPError(
            f"the camera's positions are spread {ratio:.3g} times as far as the robot's. "
            "Give both in metres, or name the unit in the header."
        )
    left, _, right = np.linalg.svd(known.T @ seen)
    rotation = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    x, y, z = (robot.mean(axis=0) - rotation @ optical.mean(axis=0)).tolist()
    body = rotation @ OPTICAL_AXES.T
    pitch = math.atan2(-body[2, 0], math.hypot(body[0, 0], body[1, 0]))
    yaw = math.atan2(body[1, 0], body[0, 0])
    # Taken from what is left after the other two, roll stays right when looking straight down.
    rest = Pose(rpy=(0.0, pitch, yaw)).rotation.T @ body
    pose = Pose((x, y, z), (math.atan2(rest[2, 1], rest[1, 1]), pitch, yaw))
    return pose, np.linalg.norm(seen @ rotation.T - known, axis=1)
