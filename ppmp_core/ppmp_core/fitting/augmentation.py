"""Make one demonstration of one hand stand for many of two (paper, section 3.1.1 and appendix)."""

from dataclasses import dataclass, replace

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.robots.pose import Vector

_FLIP_Y = np.diag([1.0, -1.0, 1.0])


@dataclass(frozen=True, eq=False)
class HandMotion:
    """A demonstration in the robot's frame, before inverse kinematics.

    Attributes:
        target: Shape (samples, 3).
        positions: Of the hands, shape (samples, hands, 3).
        rotations: Of the hands, if recorded, shape (samples, hands, 3, 3).
    """

    target: Array
    positions: Array
    rotations: Array | None


def mirrored(motion: HandMotion) -> HandMotion:
    """Add each hand's mirror image in the x-z plane through the target."""
    target = motion.target[:, None]
    images = target + (motion.positions - target) @ _FLIP_Y
    turns = motion.rotations
    return HandMotion(
        motion.target,
        np.concatenate([motion.positions, images], axis=1),
        None if turns is None else np.concatenate([turns, _FLIP_Y @ turns @ _FLIP_Y], axis=1),
    )


def perturbed(motion: HandMotion, offset: Vector, follow: Vector) -> list[HandMotion]:
    """Copies with the target moved ±``offset`` along each axis, and the hands ``follow`` of it.

    The portrait keeps only means and covariances, which these few give without sampling error.
    """
    shifts = [sign * row for row in np.diag(offset) if row.any() for sign in (1, -1)]
    return [
        replace(motion, target=motion.target + shift, positions=motion.positions + shift * follow)
        for shift in shifts
    ]
