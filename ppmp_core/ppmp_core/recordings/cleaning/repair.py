"""From two channels to demonstrations. It looks ahead, so it is never used on a policy's input."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.fitting.demonstration import MIN_SAMPLES, Demonstration, resample
from ppmp_core.recordings.cleaning.jumps import JUMP, extent_of, find_jumps
from ppmp_core.recordings.recording import Channel

MAX_GAP = 0.3
"""A gap or a tracker's excursion up to this long [s] is bridged by a straight line."""


Note = Callable[[str], None]


def known_at(channel: Channel, time: Array) -> NDArray[np.bool_]:
    """Whether each time is within the channel, and in none of its long gaps."""
    own = channel.complete().time
    after = np.clip(np.searchsorted(own, time), 0, len(own) - 1)
    spacing = np.diff(own, prepend=own[0])[after]
    bridged = (own[0] <= time) & (time <= own[-1]) & (spacing <= longest_bridge(own))
    return bridged | (own[after] == time)


def longest_bridge(time: Array) -> float:
    return max(MAX_GAP, 2.5 * float(np.median(np.diff(time)))) if len(time) > 1 else MAX_GAP


def sampled(channel: Channel, time: Array) -> Array:
    complete = channel.complete()
    return resample(complete.time, complete.values, time)


def paired(name: str, target: Channel, response: Channel) -> Demonstration:
    """As recorded, at the times when the target was seen and the response is known."""
    seen = target.complete()
    seen = seen.where(known_at(response, seen.time))
    return Demonstration(seen.time, seen.values, sampled(response, seen.time), name)


def repaired(name: str, target: Channel, response: Channel, note: Note) -> list[Demonstration]:
    """At the target's times; in pieces, the longest first, where a gap is too long to bridge."""
    time, same_clock = target.time, np.array_equal(target.time, response.time)
    target, response = _cleaned(target, "target", note), _cleaned(response, "response", note)
    if not same_clock:
        note("resampled the response to the target's times.")
    known = known_at(target, time) & known_at(response, time)
    ends = np.flatnonzero(~known[1:] | ~known[:-1] | (np.diff(time) > longest_bridge(time))) + 1
    runs = [run for run in np.split(np.arange(len(time)), ends) if known[run].sum() >= MIN_SAMPLES]
    if not runs:
        spans = (f"{each.time[0]:.2f} to {each.time[-1]:.2f} s" for each in (target, response))
        raise PPMPError(
            (
                f"{name}: the target and the response do not overlap in time for {MIN_SAMPLES} "
                "samples. They span {} and {}."
            ).format(*spans)
        )
    runs.sort(key=len, reverse=True)
    if len(runs) > 1:
        note(f"gaps longer than {MAX_GAP:g} s break it into {len(runs)} pieces.")
    pieces = (
        Demonstration(time[run], sampled(target, time[run]), sampled(response, time[run]), name)
        for run in runs
    )
    return [_unpadded(piece, note) for piece in pieces]


def _cleaned(channel: Channel, role: str, note: Note) -> Channel:
    kept = channel.complete()
    kept = kept.where(~_stand_ins(kept.values))
    if missing := len(channel.time) - len(kept.time):
        note(f"filled short gaps: the {role} is missing in {missing} of {len(channel.time)} rows.")
    return _without_jumps(kept, role, note) if len(kept.time) >= 2 * MIN_SAMPLES else kept


def _stand_ins(values: Array) -> NDArray[np.bool_]:
    """Rows of zeros, if the rest never come near the origin: some trackers send them when blind."""
    zeros = ~values.any(axis=1)
    others = values[~zeros]
    if values.shape[1] < 3 or len(others) < 3:
        return np.zeros(len(values), bool)
    step = np.quantile(_lengths(np.diff(others, axis=0)), 0.95)
    return zeros & (_lengths(others).min() > 5 * step)


def _without_jumps(channel: Channel, role: str, note: Note) -> Channel:
    time, extent = channel.time, extent_of(channel.values)
    jumps, surprise = find_jumps(time, channel.values)
    sizes = _lengths(surprise)
    keep, lasting = np.ones(len(time), bool), []
    while jumps:
        away = jumps.pop(0)
        soon = [back for back in jumps[:20] if time[back] - time[away] <= MAX_GAP]
        back = next(
            (b for b in soon if np.linalg.norm(surprise[away] + surprise[b]) < 0.5 * sizes[away]),
            None,
        )
        if back is not None:
            keep[away + 1 : back + 1] = False
            jumps = [jump for jump in jumps if jump > back]
        elif min(away + 1, len(time) - away - 1) <= 2 or sizes[away] > extent / 2:
            keep[np.s_[: away + 1] if away < len(time) / 2 else np.s_[away + 1 :]] = False
        elif sizes[away] > 2 * JUMP * extent:
            lasting.append(away)
    if keep.sum() < len(keep) / 2:
        note(f"the {role} has too many jumps to repair, and is used as it is.")
        return channel
    if not keep.all():
        note(f"the {role}'s tracker jumps; {(~keep).sum()} samples were replaced or left out.")
    if lasting:
        size, when = sizes[lasting[0]], time[lasting[0]] - time[0]
        note(f"the {role} jumps by {size:.2g} at {when:.2f} s and stays; this was kept.")
    return channel.where(keep)


def _unpadded(demo: Demonstration, note: Note) -> Demonstration:
    """Padding repeats a row exactly, and starts abruptly; a motion that ends slows first."""
    steps = _lengths(np.diff(np.hstack([demo.target, demo.response]), axis=0))
    moving = np.flatnonzero(steps)
    if len(moving) < MIN_SAMPLES:
        return demo
    abrupt = steps > 0.05 * np.median(steps[moving])
    first = moving[0] if moving[0] >= 3 and abrupt[moving[0]] else 0
    last = moving[-1] + 2 if len(steps) - moving[-1] > 3 and abrupt[moving[-1]] else len(demo.time)
    if last - first < len(demo.time):
        note(f"left out {len(demo.time) - last + first} rows of padding.")
    return demo.part(first, last)


def _lengths(rows: Array) -> Array:
    return np.linalg.norm(rows, axis=1)
