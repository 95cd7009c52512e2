"""Which skill the target's motion belongs to: a causal filter over the demonstrated paths.

Each path is a track of marks, a stride apart. The belief is a probability of being at each mark. It
is revised at each stride of the target and not at each sample, so it depends neither on the
tracker's rate nor much on the pace.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array, Counts
from ppmp_core.compiling import compilable
from ppmp_core.vectors import joined, norm, repeated, squared_distances, sums, times_banded

ROUNDS = 3
"""In a stride the belief moves on by one mark on average, and by at most so many."""
SKIP, SWITCH, STRAY = 0.03, 1e-3, 2e-5
"""The chances in a stride of going elsewhere in the skill, to any skill, and to none."""
RESTART, RECOVER = 0.5, 0.05
"""The chances of beginning anew from a rest, and of coming back from an unknown motion."""

HEADING = 0.7
"""How far the unit vectors of two like headings are apart, as a deviation."""
UNLIKE = 3.0
"""A motion is like no skill if it stays this many deviations from every track."""


@dataclass(frozen=True, eq=False)
class Recogniser:
    """What was demonstrated, track by track.

    Attributes:
        marks: For each track, rows of a position and a heading.
        resting: For each track, whether each mark is at its skill's rest.
        owners: Each track's skill, by its index, in rising order.
        stride: In the target's unit.
        patience: A target that has not made a stride in this time gets a mark all the same [s].
        spread: How far the positions of two like motions are apart, as a deviation.
        home: The response to an unknown motion.
        speed: A change of mind moves the response no faster than this.
    """

    marks: tuple[Array, ...]
    resting: tuple[Array, ...]
    owners: tuple[int, ...]
    stride: float
    patience: float
    spread: float
    home: Array
    speed: float


class Tracks(NamedTuple):
    """A recogniser, ready to run. All tracks are joined end to end.

    Attributes:
        marks: In deviations, stored column by column.
        counts: How many are each skill's.
        onward: Row k has the share of the belief k marks back that comes to each in a stride.
        leaving: The share that begins anew in a stride.
        entry: A belief that is even over the skills, and over the marks at which each may begin.
    """

    marks: Array
    counts: Counts
    onward: Array
    leaving: Array
    entry: Array
    spread: float


class Belief(NamedTuple):
    """``marks`` and ``unknown`` sum to one; ``skills`` has the sum of each one's marks."""

    marks: Array
    unknown: float
    skills: Array


class Stride(NamedTuple):
    """Where the last one ended, its heading, and the time since [s]."""

    end: Array
    heading: Array
    waited: float


def tracks_of(recogniser: Recogniser) -> Tracks:
    marks, resting = np.vstack(recogniser.marks), np.concatenate(recogniser.resting)
    lengths = [len(each) for each in recogniser.marks]
    counts = np.bincount(np.repeat(recogniser.owners, lengths))
    moves = np.full(len(marks), 1 / ROUNDS)
    moves[np.cumsum(lengths) - 1] = 0
    leaving, onward = RESTART * resting, np.zeros((ROUNDS + 1, len(marks)))
    onward[0] = (1 - SKIP) * (1 - leaving)
    for _ in range(ROUNDS):
        onward += np.roll(moves * onward, 1, axis=(0, 1)) - moves * onward
    starts = np.where(repeated(sums(resting, counts), counts) > 0, resting, 1.0)
    entry = starts / repeated(sums(starts, counts), counts) / len(counts)
    scaled = marks / np.repeat([recogniser.spread, HEADING], marks.shape[1] // 2)
    return Tracks(np.asfortranarray(scaled), counts, onward, leaving, entry, recogniser.spread)


def undecided(tracks: Tracks) -> Belief:
    anywhere = repeated(1 / (len(tracks.counts) * tracks.counts), tracks.counts)
    marks = (tracks.entry + anywhere) / 2
    return Belief(marks, 0.0, sums(marks, tracks.counts))


@compilable
def stride_on(length: float, patience: float, last: Stride, dt: float, point: Array) -> Stride:
    """A stride has just ended if ``waited`` is 0. The heading of a slow target is short."""
    moved = point - last.end
    if norm(moved) < length and last.waited + dt < patience:
        return Stride(last.end, last.heading, last.waited + dt + 1e-12)
    return Stride(point, moved / max(norm(moved), length), 0.0)


@compilable
def revise(tracks: Tracks, last: Belief, stride: Stride) -> Belief:
    """Move the belief along its tracks, and weigh each mark by how like the stride it is."""
    counts, leaving = tracks.counts, sums(tracks.leaving * last.marks, tracks.counts)
    anywhere = SKIP * (last.skills - leaving) + (SWITCH + RECOVER * last.unknown) / len(counts)
    along, jumped = times_banded(tracks.onward, last.marks), repeated(anywhere / counts, counts)

    seen = joined(stride.end / tracks.spread, stride.heading / HEADING)
    marks = _weighed(along + jumped + leaving.sum() * tracks.entry, tracks.marks, seen)
    unknown = ((1 - RECOVER) * last.unknown + STRAY) / (1 + UNLIKE**2 / 6) ** 3
    skills = sums(marks, counts) + 1e-300
    scale = 1 / (float(skills.sum()) + unknown)
    return Belief(scale * marks, scale * unknown, scale * skills)


@compilable
def _weighed(belief: Array, marks: Array, seen: Array) -> Array:
    """By Student's t, so that one jump decides nothing."""
    return 6**3 * belief / (6 + squared_distances(marks, seen)) ** 3
