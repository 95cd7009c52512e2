"""Find whether takes show different motions, which one portrait would average."""

import math
from collections.abc import Sequence

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.fitting.demonstration import Demonstration, resample
from ppmp_core.whole_motions import strides

MOST_TAKES, MOST_MARKS = 48, 64
STRIDE, HEADING = 0.06, 0.2
"""In extents of the target: a stride's length, and how much a unit of heading counts."""
UNMATCHED = 0.85
"""Two takes are as far apart as this quantile of the gaps from each one's marks to the other's."""
APART, GAP = 0.2, 1.9
"""Different motions are this many extents apart, and so many times as far as neighbouring takes.
One motion to many places has no such gap."""
MIN_GROUP = 3
AIM = 0.6
"""This share of a take's aim is taken out. With all of it, some unlike motions would look alike."""


def different_motions(demos: Sequence[Demonstration]) -> list[list[Demonstration]]:
    """A group for each; or none, if all are of a kind. Of many takes, it looks at a sample."""
    some = demos[:: math.ceil(len(demos) / MOST_TAKES)]
    if len(some) < 2 * MIN_GROUP:
        return []
    distances = _distances(some)
    joined = distances <= max(APART, GAP * float(np.median(np.sort(distances)[:, 1])))
    for _ in range(len(some).bit_length()):
        joined = joined @ joined
    groups = [np.flatnonzero(row).tolist() for row in np.unique(joined, axis=0)[::-1]]
    found = [[some[index] for index in group] for group in groups if len(group) >= MIN_GROUP]
    return found if len(found) > 1 else []


def _aimed_alike(demos: Sequence[Demonstration]) -> list[Demonstration]:
    """Nearer to the usual aim, as far as the response follows that: a portrait explains it."""
    paths = [np.hstack([demo.target, demo.response]) for demo in demos]
    outs = [np.linalg.norm(demo.target - demo.target[0], axis=1) for demo in demos]
    outs = [np.minimum(out / max(np.quantile(out, 0.9), 1e-300), 1) for out in outs]
    aims = np.array(
        [path[out > 0.8 * out.max() - 1e-9].mean(0) for path, out in zip(paths, outs, strict=True)]
    )
    aims -= aims.mean(axis=0)
    size = demos[0].target.shape[1]
    explained = aims[:, :size] @ np.linalg.lstsq(aims[:, :size], aims, rcond=None)[0]
    moved = (
        p - AIM * np.outer(out, aim) for p, out, aim in zip(paths, outs, explained, strict=True)
    )
    pairs = zip(demos, moved, strict=True)
    return [Demonstration(demo.time, path[:, :size], path[:, size:]) for demo, path in pairs]


def _distances(demos: Sequence[Demonstration]) -> Array:
    sizes = [
        max(float(np.median([np.linalg.norm(np.ptp(each, axis=0)) for each in paths])), 1e-300)
        for paths in ([d.target for d in demos], [d.response for d in demos])
    ]
    tracks = []
    for demo in _aimed_alike(demos):
        time, marks = strides(STRIDE * sizes[0], math.inf, demo.time, demo.target)
        places, headings = np.hsplit(marks, 2)
        responses = resample(demo.time, demo.response, time)
        rows = np.hstack([places / sizes[0], HEADING * headings, responses / sizes[1] / 2])
        tracks.append(rows[np.linspace(len(rows) > 1, len(rows) - 1, MOST_MARKS).astype(int)])
    every = np.vstack(tracks)
    every -= every.mean(axis=0)
    lengths, gaps = (every**2).sum(axis=1), []
    for track in np.split(every, len(demos)):
        squares = (track**2).sum(axis=1, keepdims=True) + lengths - 2 * track @ every.T
        nearest = squares.reshape(MOST_MARKS, len(demos), MOST_MARKS).min(axis=2)
        gaps.append(np.quantile(np.sqrt(np.maximum(nearest, 0)), UNMATCHED, axis=0))
    return np.maximum(gaps, np.transpose(gaps))
