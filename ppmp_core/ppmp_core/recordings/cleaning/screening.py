"""Find what a user must be told of: doubtful units, odd demonstrations, mixed motions."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from ppmp_core.arrays import Array
from ppmp_core.fitting.demonstration import Demonstration, resample
from ppmp_core.fitting.replay import strides
from ppmp_core.recordings.names import are_positions
from ppmp_core.recordings.recording import Channel

MIN_SI, MAX_SI = 0.002, 15.0
"""A hand, a ball or a joint in a lab moves by between this many metres or radians."""

SIZE_RATIO = 5.0
DISTANCE_RATIO, DISTANCE_SHARE = 4.0, 0.8
"""An odd demonstration is this many times further from the median than most, and by this share of
the motion's extent."""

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


def doubtful_unit(channel: Channel, role: str) -> str | None:
    values = channel.complete().values
    extent = float(np.ptp(np.quantile(values, [0.02, 0.98], axis=0), axis=0).max())
    if 0 < extent < MIN_SI and channel.has_unit:
        return f"the {role} moves by only {extent:.2g} in SI units. Is its unit right?"
    if extent <= MAX_SI:
        return None
    if channel.has_unit:
        return (
            f"the {role} moves by {extent:.0f} in SI units. Is the unit that the file names right?"
        )
    point = are_positions(channel.names)
    return (
        f"the {role} names no unit and moves by {extent:.0f}, which looks like "
        f"{'millimetres or centimetres' if point else 'degrees'}. It was not converted; to convert "
        f"it, pass --unit {'mm' if point else 'deg'} or name the unit in the header."
    )


def unlike_the_others(demos: Sequence[Demonstration], cyclic: bool) -> dict[int, str]:
    """The reason for each odd one, by its index. Of two that differ, both are named."""
    reasons: dict[int, str] = {}
    for role in ("target", "response"):
        paths: list[Array] = [getattr(demo, role) for demo in demos]
        extents = np.array([np.linalg.norm(np.ptp(path, axis=0)) for path in paths]) + 1e-300
        usual = float(np.exp(np.median(np.log(extents))))
        limit = SIZE_RATIO if len(demos) > 2 else SIZE_RATIO**0.5
        for index in np.flatnonzero(np.abs(np.log(extents / usual)) > np.log(limit)).tolist():
            sizes = f"moves by {extents[index]:.3g}, where {usual:.3g} is usual"
            reasons.setdefault(index, f"its {role} {sizes}. Is it in a different unit?")
        marks = np.array([[path.mean(axis=0)] if cyclic else [path[0], path[-1]] for path in paths])
        if not cyclic:
            travel = marks[:, 1] - marks[:, 0]
            backwards = travel @ np.median(travel, axis=0) < -((usual / 2) ** 2)
            for index in np.flatnonzero(backwards).tolist():
                reasons.setdefault(index, f"its {role} moves the opposite way.")
        distances = np.linalg.norm(marks - np.median(marks, axis=0), axis=2).max(axis=1)
        far = distances > max(DISTANCE_RATIO * np.median(distances), DISTANCE_SHARE * usual)
        for index in np.flatnonzero(far).tolist():
            where = "is centred" if cyclic else "starts or ends"
            reasons.setdefault(
                index, f"its {role} {where} {distances[index]:.3g} away from the others."
            )
    return reasons


def different_motions(demos: Sequence[Demonstration]) -> list[list[Demonstration]]:
    """A group for each; or none, if all are of a kind. Of many takes, it looks at a sample."""
    some = demos[:: math.ceil(len(demos) / MOST_TAKES)]
    if len(some) < 2 * MIN_GROUP:
        return []
    distances = _distances(some)
    joined = distances <= max(APART, GAP * float(np.median(np.sort(distances)[:, 1])))
    count, labels = scipy.sparse.csgraph.connected_components(joined, directed=False)
    groups = [np.flatnonzero(labels == label).tolist() for label in range(count)]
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
    every, gaps = np.vstack(tracks), []
    for track in tracks:
        apart = scipy.spatial.distance.cdist(track, every).reshape(MOST_MARKS, len(demos), -1)
        gaps.append(np.quantile(apart.min(axis=2), UNMATCHED, axis=0))
    return np.maximum(gaps, np.transpose(gaps))
