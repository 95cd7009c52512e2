"""An orientation has many spellings. Each row gets the one that is nearest to the row before it.

Each function of rows here does that for one kind of orientation, and leaves the first row alone.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.recordings.names import Turn, positions, quaternions, turns
from ppmp_core.recordings.recording import Channel

SLACK = 0.25 * math.tau
"""Another spelling is taken only if it brings a row within this of the one before."""

MARGIN = 0.02
"""Columns that may be either are angles only if they then fit better, by this and two steps."""

Note = Callable[[str], None]


def continuous(channel: Channel, like: Array | None, note: Note) -> Channel:
    """Without steps between spellings, and in the spelling of the rows ``like``, if any."""
    names, values = channel.names, channel.values.copy()
    lost = ~values.any(axis=1) & (len(names) >= 3)  # some trackers send zeros when blind
    known = np.isfinite(values).all(axis=1) & ~lost
    if not known.any():
        return channel
    first = values[known] if like is None else like[np.isfinite(like).all(axis=1)]
    rows = np.vstack([first[0], values[known]])
    free = sorted(set(range(len(names))) - positions(names))
    mended = rows.copy()
    for group in _quaternions(names, rows[1:], free):
        mended[:, group] *= (signs := _signs(rows[:, group]))
        if signs.min() < 0 and group not in quaternions(names):
            listed = ", ".join(names[index] for index in group)
            note(f"{listed} are a quaternion that changes its sign, which was undone.")
        free = [index for index in free if index not in group]
    mended[:, free] = _angles(rows[:, free])
    for group, kind in turns(names, free):
        listed = ", ".join(names[index] for index in group)
        usual = None if like is None else first[:, group].mean(axis=0)
        if (vector := _as_vector(rows[:, group], usual, kind, listed, note)) is not None:
            mended[:, group], free = vector, [index for index in free if index not in group]
        elif kind is not Turn.UNKNOWN:
            mended[:, group] = _euler(rows[:, group])
    for index in free:
        moved = mended[1:, index] - rows[1:, index]
        if np.ptp(moved) > SLACK:
            note(f"{names[index]} wraps round, and was unwrapped.")
        elif abs(moved[0]) > SLACK:
            note(
                f"{names[index]} differs from the first file's by whole turns, which were removed."
            )
    values[known] = mended[1:]
    return replace(channel, values=values)


def _as_vector(
    rows: Array, usual: Array | None, kind: Turn, listed: str, note: Note
) -> Array | None:
    """None unless the three columns' names, or else their path, show a rotation vector."""
    vector = _vector(rows)
    if kind is Turn.EULER or np.allclose(vector, rows):
        return rows if kind is Turn.VECTOR else None
    steps = np.linalg.norm(np.diff(rows, axis=0), axis=1)
    seams = steps > SLACK
    margin = MARGIN + 2 * steps[1:][~seams[1:]].max(initial=0.0)
    longer = _misfit(vector, seams, usual) - _misfit(_euler(rows), seams, usual)
    what = "a rotation vector that flips at half a turn"
    if kind is Turn.VECTOR or (kind is Turn.EITHER and longer < margin):
        doubt = " If they are Euler angles, name them roll, pitch, yaw." * (kind is Turn.EITHER)
        note(f"{listed} are {what}, and it was unwrapped.{doubt}")
        return vector
    if longer < -SLACK:
        note(f"{listed} look like {what}. To have it unwrapped, end their names in rx, ry, rz.")
    return None


def _quaternions(names: tuple[str, ...], rows: Array, free: list[int]) -> list[list[int]]:
    """Those that are named so, and any four columns in a row whose length is always 1."""
    found, stems = quaternions(names), [re.sub(r"[\W\d_]+$", "", name) for name in names]
    free = [index for index in free if stems.count(stems[index]) not in (9, 12, 16)]  # a matrix
    fours = [list(range(i, i + 4)) for i in free if {i + 1, i + 2, i + 3} <= {*free}]
    errors = [np.abs(np.linalg.norm(rows[:, four], axis=1) - 1).max() for four in fours]
    for error, four in sorted(zip(errors, fours, strict=True)):
        if error < 0.02 and not any(set(four) & set(other) for other in found):
            found.append(four)
    return found


def _signs(rows: Array) -> Array:
    """q and -q are one rotation."""
    given, flips = np.flatnonzero(rows.any(axis=1)), np.zeros(len(rows))
    flips[given[1:]] = (rows[given[1:]] * rows[given[:-1]]).sum(axis=1) < 0
    return 1 - 2 * (np.cumsum(flips)[:, None] % 2)


def _angles(rows: Array) -> Array:
    """Whole turns are taken out of a column that keeps within one, and is smooth but for them."""
    steps = np.diff(rows, axis=0)
    whole = np.round(steps / math.tau)
    near, small = np.abs(steps - math.tau * whole) < SLACK, np.abs(rows) < math.tau + 0.01
    near[1:] = near[1:].all(axis=0) & small[1:].all(axis=0)
    near[0] &= small[:2].all(axis=0)
    return np.vstack([rows[:1], rows[1:] - math.tau * np.cumsum(whole * near, axis=0)])


def _euler(rows: Array) -> Array:
    """Past the vertical, (a, b, c) goes on as (a ± π, ±π - b, c ± π)."""
    steps = np.abs(np.diff(rows[:, ::2], axis=0))
    upright = np.abs(np.abs(rows[1:, 1]) - math.pi / 2) < 0.3
    passes = upright & (np.abs(steps - math.pi) < 0.3).all(axis=1)
    beyond = np.append(0, np.cumsum(passes) % 2)[:, None]
    mirrored = rows * (1, -1, 1)
    return _angles(np.where(beyond, mirrored - np.copysign(math.pi, mirrored), rows))


def _vector(rows: Array) -> Array:
    """A turn by θ about an axis is one by θ - 2π about the same."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    signed = _signs(rows) * lengths
    mended = rows * (1 + (_angles(signed) - signed) / np.where(lengths > 0, signed, 1))
    sizes, before = (np.linalg.norm(np.diff(each, axis=0), axis=1) for each in (mended, rows))
    return mended if (sizes < np.maximum(before + SLACK / 10, SLACK)).all() else rows


def _misfit(rows: Array, seams: NDArray[np.bool_], usual: Array | None) -> float:
    """Their steps where the spelling changed; and from their mean to the ``usual`` one, if any."""
    steps = np.linalg.norm(np.diff(rows, axis=0)[seams], axis=1).sum()
    return float(steps + (0 if usual is None else np.linalg.norm(rows[1:].mean(axis=0) - usual)))
