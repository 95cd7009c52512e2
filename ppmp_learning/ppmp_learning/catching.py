"""The cost of receiving a ball softly and pushing it far, from what the robot's sensors saw.

No force is measured. A sudden change in the ball's velocity stands for it.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ppmp_core.arrays import Array
from ppmp_learning.episode import RATE, Episode
from ppmp_learning.settings import Catching

NEAR, AWAY = 0.035, 0.25
"""A catch begins when the gap to the ball closes to the first, and ends at the second [m]."""

SWING_TIME = 2.5
"""No swing that counts takes longer [s]."""

SCALES = {
    "reach": 0.03,
    "jolt": 0.25,
    "near": 0.06,
    "retreat": 0.08,
    "sideways": 0.03,
    "nearest": 0.02,
}
"""Missing an aim by this much adds about one to the sum; meeting it by as much leaves little."""

NO_CATCH = 20.0
ACCELERATION_WEIGHT = 10.0


def catching(episode: Episode, aims: Catching) -> float:
    """The logarithm of a sum of shortfalls, so that one lost ball does not level all others."""
    ball, hands = episode.target[:, 0], episode.hands[:, :, 0].mean(axis=1)
    window = min(round(SWING_TIME * RATE), len(ball))
    reach = sliding_window_view(ball, window).max(axis=1)
    reach = reach[min(window, len(reach) - 1) :]  # the first swing is not all the robot's doing
    catches = [_catch(ball, hands, aims, *each) for each in _visits(ball - hands - aims.touch)]
    total = (
        _excess("reach", aims.reach - reach).mean()
        + _excess("nearest", aims.nearest - ball.min())
        + _excess("sideways", episode.target[:, 1].std() - aims.sideways)
        + (np.mean(catches[1:] or catches) if catches else NO_CATCH)
        + ACCELERATION_WEIGHT * (np.diff(episode.joints, 2, axis=0) ** 2).sum(axis=1).mean()
    )
    return math.log(total)


def _visits(gap: Array) -> list[tuple[int, int]]:
    """For each whole catch, the first sample that is near, and the first that is away again."""
    visits, away = [], np.flatnonzero(gap >= AWAY)
    for before, after in pairwise(away):
        if (near := gap[before:after] < NEAR).any():
            visits.append((int(before + near.argmax()), int(after)))
    return visits


def _catch(ball: Array, hands: Array, aims: Catching, start: int, end: int) -> float:
    gap = ball - hands - aims.touch
    leaves = start + int((gap[start:] >= NEAR).argmax())
    arrival, departure = (i - (gap[i] - NEAR) / (gap[i] - gap[i - 1]) for i in (start, leaves))
    samples = np.arange(len(ball))
    theirs, ours = (
        np.diff(np.interp([arrival - 1, arrival + 0.5], samples, path))[0] for path in (ball, hands)
    )
    velocity = np.diff(ball[max(start - 2, 0) : end + 2]) * RATE
    jolt = (velocity[2:] - velocity[:-2]).max(
        initial=0.0
    )  # across any sample that an impact splits
    return float(
        _excess("jolt", jolt - aims.jolt)
        + _excess("near", aims.near - (departure - arrival) / RATE)
        + _excess("retreat", aims.retreat - np.clip(ours / min(theirs, -1e-3), -1, 1))
    )


def _excess(name: str, shortfall: Array | float) -> Array:
    return np.logaddexp(0.0, shortfall / SCALES[name])
