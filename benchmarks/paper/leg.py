"""The walking task: a kinematic leg, its demonstrated gait, and a footstep that moves sideways.

Positions are relative to the hip, with x forward and z up. The joints are hip roll, hip pitch and
knee.
"""

import math

import numpy as np

from ppmp_core.arrays import Array

SEGMENT = 0.45
"""The length of the thigh, and of the shank [m]."""
PERIOD = 1.0
"""Of the gait [s]. The foot lands at each multiple of it."""
HEIGHT, HALF_STRIDE, LIFT = 0.75, 0.2, 0.1  # m
SWAY = 0.25
"""The footstep moves up to this far to each side [m]."""


def foot(joints: Array) -> Array:
    roll, pitch, knee = np.moveaxis(joints, -1, 0)
    forward = SEGMENT * (np.sin(pitch) + np.sin(pitch - knee))
    down = SEGMENT * (np.cos(pitch) + np.cos(pitch - knee))
    return np.stack([forward, down * np.sin(roll), -down * np.cos(roll)], axis=-1)


def gait(time: Array, side: float) -> Array:
    """The joints that walk with the foot ``side`` to the left."""
    angle = math.tau * time / PERIOD
    forward = HALF_STRIDE * np.cos(angle)
    height = HEIGHT - LIFT * np.minimum(np.sin(angle), 0) ** 2
    down = np.hypot(height, side)
    knee = 2 * np.arccos(np.hypot(forward, down) / (2 * SEGMENT))
    return np.column_stack([np.arctan2(side, height), np.arctan2(forward, down) + knee / 2, knee])


def other_foot(time: Array) -> Array:
    """How far forward it is: the beat that this leg keeps time with."""
    return -HALF_STRIDE * np.cos(math.tau * time / PERIOD)


def footstep(time: float) -> Array:
    """Where the foot should land. Its sway never repeats with the gait."""
    side = SWAY * (0.7 * math.sin(1.1 * time) + 0.3 * math.sin(2.3 * time + 1))
    return np.array([HALF_STRIDE, side, -HEIGHT])
