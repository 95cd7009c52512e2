"""A sensor's fixed pose, from places of the target that both the sensor and the robot know."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Pose

MIN_SPREAD = 0.02
"""The places must be this far off any one line [m], or the turn about it is left to noise."""

MIN_TURN = 0.1
"""To show where it holds the target, a hand must turn this much about two axes [rad, RMS]."""

_DOUBT = 0.02
"""The sensor's noise over the likely size of that offset, which keeps it small where unseen."""


def calibrate(seen: Array, robot: Array) -> tuple[Pose, Array]:
    """Kabsch's least-squares pose for rows of matching positions, and each pair's residual [m]."""
    if len(seen) < 4:
        raise PPMPError(f"there are {len(seen)} pairs of positions, and at least 4 are needed.")
    theirs, known = seen - seen.mean(axis=0), robot - robot.mean(axis=0)
    if np.linalg.svd(known, compute_uv=False)[1] < MIN_SPREAD * math.sqrt(len(known)):
        raise PPMPError("the positions lie on one line. Spread them over the workspace.")
    ratio = np.linalg.norm(theirs) / np.linalg.norm(known)
    if not 0.7 < ratio < 1.4:
        raise PPMPError(
            f"the sensor's positions are spread {ratio:.3g} times as far as the robot's. "
            "Give both in metres, or name the unit in the header or the scenario."
        )
    matrix = np.eye(4)
    matrix[:3, :3] = rotation = _rotation(theirs, known)
    matrix[:3, 3] = robot.mean(axis=0) - rotation @ seen.mean(axis=0)
    return Pose.of(matrix), np.linalg.norm(theirs @ rotation.T - known, axis=1)


def held_offset(seen: Array, hands: Array, turns: Array) -> Array | None:
    """From the hand's point to the target, in the hand's axes; None if the hand turned too little.

    ``hands`` has that point, and ``turns`` the hand's rotation matrix, for each row of ``seen``.
    """
    theirs, known, turned = (each - each.mean(axis=0) for each in (seen, hands, turns))
    design = turned.reshape(-1, 3)
    if len(seen) < 6 or np.linalg.svd(design, compute_uv=False)[2] < MIN_TURN * len(seen) ** 0.5:
        return None
    solver, offset = (
        np.linalg.solve(design.T @ design + _DOUBT**2 * np.eye(3), design.T),
        np.zeros(3),
    )
    for _ in range(500):  # each in turn, given the other
        offset = solver @ (theirs @ _rotation(theirs, known + turned @ offset).T - known).ravel()
    return offset


def _rotation(theirs: Array, known: Array) -> Array:
    return Rotation.align_vectors(known, theirs)[0].as_matrix()
