"""Angles that a driver reports wrapped to one turn, and quaternions that change their sign."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.recordings.names import positions, quaternions
from ppmp_core.recordings.recording import Channel

SLACK = 0.25 * math.tau
"""A step or an offset within this of a whole turn is one."""


def unwrapped(channel: Channel, note: Callable[[str], None]) -> Channel:
    """Each column that stays within a turn, and steps by about one, goes on smoothly instead.

    So does each quaternion, since q and -q are one rotation.
    """
    values, lengths = channel.values.copy(), positions(channel.names)
    for index, (name, column) in enumerate(zip(channel.names, values.T, strict=True)):
        known = column[np.isfinite(column)]
        steps = np.abs(np.diff(known))
        wraps = steps > math.tau - SLACK
        smooth = (steps[~wraps] < SLACK).all()
        if wraps.any() and smooth and index not in lengths and _in_one_turn(known):
            column[np.isfinite(column)] = np.unwrap(known)
            note(f"{name} wraps round, and was taken the short way.")
    for group in quaternions(channel.names):
        cells = np.ix_(
            np.flatnonzero(np.linalg.norm(values[:, group], axis=1) > 0), np.array(group)
        )
        turns = values[cells]
        flips = (turns[1:] * turns[:-1]).sum(axis=1, keepdims=True) < 0
        turns[1:] *= np.cumprod(np.where(flips, -1.0, 1.0), axis=0)
        values[cells] = turns
    return replace(channel, values=values)


def aligned(channel: Channel, first: Array, note: Callable[[str], None]) -> Channel:
    """So that it starts on the same turn as the row ``first``, and with the same signs."""
    start, lengths = channel.complete().values[0], positions(channel.names)
    angles = [
        i not in lengths and _in_one_turn(pair) for i, pair in enumerate(np.array([first, start]).T)
    ]
    turned = (np.abs(np.abs(first - start) - math.tau) < SLACK) & angles
    if turned.any():
        note("an angle is a whole turn from the first file's, and was moved to it.")
    values = channel.values + math.tau * np.sign(first - start) * turned
    for group in quaternions(channel.names):
        values[:, group] *= math.copysign(1, first[group] @ start[group])
    return replace(channel, values=values)


def _in_one_turn(values: Array) -> bool:
    """From -π to π, or from 0 to 2π."""
    return bool(min(np.abs(values).max(), np.abs(values - math.pi).max()) < math.pi + 0.01)
