"""Rows whose stamps are missing, out of order, repeated, or too coarse."""

from collections.abc import Callable, Sequence

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.fitting.demonstration import MIN_SAMPLES
from ppmp_core.recordings.readers.source import Rate, Series

COARSE = 0.45
"""If this share of rows differs from the one before at the same stamp, the stamps are coarse."""

USABLE = 0.3
"""With stamps up to this far apart [s], one row for each still shows a motion."""

Note = Callable[[str], None]


def spread_out(series: Sequence[Series], rate: Rate, note: Note) -> Sequence[Series]:
    """Evenly at the user's rate, if the stamps are too coarse to tell the rows apart."""
    time = series[0][0]
    steps = np.diff(time)
    if (steps != 0).all() or not all(np.array_equal(time, own, True) for own, _ in series):
        return series
    differs = np.any([np.abs(np.diff(values)) > 0 for _, values in series], axis=0)
    share = ((steps == 0) & differs).sum() / max((differs | (steps != 0)).sum(), 1)
    resolution = float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf
    if not rate.given:
        words = (
            f"its stamps are too coarse for its rows: {len(time)} rows have only "
            f"{len(np.unique(time))} different ones. If they are evenly spaced, give --rate."
        )
        if share >= COARSE and resolution > USABLE:
            raise PPMPError(words)
        if share >= COARSE:
            note(words)
        return series
    even = np.arange(len(time)) / rate.given
    agrees = np.ptp(time - even) <= 1.5 * resolution + 0.01 * even[-1]
    if share < COARSE and not (share and agrees):
        return series
    note(f"its stamps are too coarse for its rows, so they were spaced at {rate.take():g} Hz.")
    if not agrees:
        spans = np.nanmax(time) - np.nanmin(time), even[-1]
        note("the stamps span {:.3g} s, and the rows {:.3g} s. Is --rate right?".format(*spans))
    return [(np.nanmax(time - even) + even, values) for _, values in series]


def in_order(time: Array, values: Array, note: Note) -> Series:
    known = np.isfinite(time)
    if not known.all():
        note(f"left out {(~known).sum()} rows that have no time.")
        time, values = time[known], values[known]
    steps = np.diff(time)
    if (steps > 0).all():
        return time, values
    if rows := restarts(time):
        raise PPMPError(
            f"its time starts again after {rows[0]} rows. Keep one demonstration in each file."
        )
    if (steps < 0).any():
        note(f"sorted the rows by time: {(steps < 0).sum()} were out of order.")
    order = np.lexsort((np.isnan(values), time))
    kept = order[np.append(True, np.diff(time[order]) > 0)]
    if len(kept) < len(time):
        note(f"left out {len(time) - len(kept)} rows that repeat a time.")
    return time[kept], values[kept]


def restarts(time: Array) -> list[int]:
    """The rows where time goes back by most of a take, further than any step brings it forward.

    A stray stamp goes and returns, and rows that are late or sent twice go back only a little.
    """
    rows = np.flatnonzero(np.isfinite(time))
    time, steps, starts = time[rows], np.diff(time[rows]), [0]
    if MIN_SAMPLES * (steps < 0).sum() < len(time):
        for row in (np.flatnonzero(-steps > steps.max(initial=0)) + 1).tolist():
            long_enough = min(row - starts[-1], len(time) - row) >= MIN_SAMPLES
            if long_enough and 0 < time[row - 1] - time[starts[-1]] < -2 * steps[row - 1]:
                starts.append(row)
    return rows[starts[1:]].tolist()
