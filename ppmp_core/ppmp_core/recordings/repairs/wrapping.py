"""Angles that a driver reports wrapped to one turn."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.recordings.names import is_position
from ppmp_core.recordings.recording import Channel

SLACK = 0.25 * math.tau
"""A step or an offset within this of a whole turn is one."""


def unwrapped(channel: Channel, note: Callable[[str], None]) -> Channel:
    """Each column that stays within a turn, and steps by about one, goes on smoothly instead."""
    values = channel.values.copy()
    for name, column in zip(channel.names, values.T, strict=True):
        known = column[np.isfinite(column)]
        steps = np.abs(np.diff(known))
        wraps = steps > math.tau - SLACK
        if wraps.any() and _may_wrap(name, known) and (steps[~wraps] < SLACK).all():
            column[np.isfinite(column)] = np.unwrap(known)
            note(f"{name} wraps round, and was taken the short way.")
    return replace(channel, values=values)


def turns_apart(names: Sequence[str], values: Array, first: Array) -> Array:
    """What to add to each column, so that it starts on the same turn as that of ``first``."""
    apart = first[0] - values[0]
    turned = np.abs(np.abs(apart) - math.tau) < SLACK
    starts = zip(names, np.array([first[0], values[0]]).T, strict=True)
    return math.tau * np.sign(apart) * turned * [_may_wrap(*each) for each in starts]


def _may_wrap(name: str, values: Array) -> bool:
    """From -π to π, or from 0 to 2π."""
    within = (
        np.abs(values).max() < math.pi + 0.01 or np.abs(values - math.pi).max() < math.pi + 0.01
    )
    return bool(within) and not is_position(name)
