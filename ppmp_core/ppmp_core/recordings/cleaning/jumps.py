"""Find where a recorded tracker jumps, and whether it makes a habit of it."""

from collections.abc import Sequence

import numpy as np
import scipy

from ppmp_core.arrays import Array
from ppmp_core.recordings.recording import Channel

JUMP = 0.08
"""A jump is a step that differs from those round it by this share of the motion's extent."""
HABIT_COUNT, HABIT_INTERVAL = 4, 10.0
"""A tracker that jumps this many times, and as often as this [s], will do so live too."""


def extent_of(values: Array) -> float:
    return float(np.linalg.norm(np.ptp(np.quantile(values, [0.05, 0.95], axis=0), axis=0)))


def find_jumps(time: Array, values: Array) -> tuple[list[int], Array]:
    """The steps that are jumps, and how each step differs from the usual one there.

    A median of the velocity keeps a bounce, which is a lasting change, and drops a jump.
    """
    dt = np.diff(time)[:, None]
    velocity = np.pad(np.diff(values, axis=0) / dt, ((2, 2), (0, 0)), mode="reflect")
    usual = scipy.ndimage.median_filter(velocity, (5, 1))[2:-2]
    surprise = (velocity[2:-2] - usual) * dt * (dt <= max(0.3, 2.5 * np.median(dt)))
    sizes = np.linalg.norm(surprise, axis=1)
    changes = np.linalg.norm(np.diff(velocity[1:-1], axis=0), axis=1)
    abrupt = np.minimum(changes[:-1], changes[1:]) * dt[:, 0] > 0.7 * sizes  # unlike a quick move
    large = sizes > max(JUMP * extent_of(values), 6 * np.quantile(sizes, 0.75))
    return np.flatnonzero(large & abrupt).tolist(), surprise


def live_threshold(targets: Sequence[Channel]) -> float:
    """For ``find_jumps``: below the usual jump, and above the motion's own surprises; or 0."""
    jumped, moved, seconds = [], [], 0.0
    for target in map(Channel.complete, targets):
        if len(target.time) >= 10:
            jumps, surprise = find_jumps(target.time, target.values)
            dt = np.diff(target.time)[:, None]
            unexpected = np.diff(np.diff(target.values, axis=0) / dt, axis=0) * dt[1:]
            calm = ~np.isin(np.arange(len(unexpected)), [*jumps, *(step - 1 for step in jumps)])
            jumped += np.linalg.norm(surprise[jumps], axis=1).tolist()
            moved += np.linalg.norm(unexpected[calm], axis=1).tolist()
            seconds += float(np.ptp(target.time))
    if len(jumped) < max(HABIT_COUNT, seconds / HABIT_INTERVAL):
        return 0.0
    return float(max(np.median(jumped) / 2, 2 * np.quantile(moved, 0.9)))
