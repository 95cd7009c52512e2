"""The tracks by which a policy tells its skills apart."""

from collections.abc import Sequence

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.recognition import Recogniser
from ppmp_core.fitting.demonstration import Demonstration, resample
from ppmp_core.fitting.features import spread_out
from ppmp_core.fitting.movement_type import MovementType
from ppmp_core.fitting.replay import strides

STRIDE, AT_REST, LEAST_SPREAD = 0.06, 0.15, 0.06
"""Shares of the target's extent."""
PATIENCE, MOST_WAITS = 0.2, 60
"""It is that long [s], or in slow tasks, long enough that so many fill a take."""

MAX_MARKS, MAX_TRACK = 800, 200
"""For a skill, and for one take. A step's time grows with them."""
NEIGHBOURS, WIDENING = 3, 1.6
"""The spread is so many times the distance from a take to its nearest few."""
HASTE = 0.6
"""A change of mind may take this share of the response's demonstrated top speed."""


def fit_recogniser(
    skills: Sequence[Sequence[Demonstration]], shapes: Sequence[MovementType]
) -> Recogniser:
    extent = min(_extent(demos) for demos in skills)
    extent = max(extent, max(_extent(demos) for demos in skills) / 3)
    every = [demo for demos in skills for demo in demos]
    repeats = [
        demos for demos, s in zip(skills, shapes, strict=True) if s is not MovementType.CYCLE
    ]
    durations = [float(np.ptp(demo.time)) for demos in repeats for demo in demos] or [0.0]
    patience = max(PATIENCE, float(np.median(durations)) / MOST_WAITS)
    marks, resting, owners, gaps = [], [], [], []
    for owner, (demos, shape) in enumerate(zip(skills, shapes, strict=True)):
        tracks = _fewer([_track(demo, shape, STRIDE * extent, patience) for demo in demos])
        rest = np.median([demo.target[0] for demo in demos], axis=0)
        places = [track[:, : len(rest)] for track in tracks]
        reach = AT_REST * _extent(demos) * (shape is not MovementType.CYCLE)
        resting += [1.0 * (np.linalg.norm(each - rest, axis=1) < reach) for each in places]
        marks += tracks
        owners += [owner] * len(tracks)
        gaps += _gaps(places)
    spread = max(WIDENING * float(np.mean(gaps or [0.0])), LEAST_SPREAD * extent)
    starts = [np.median([demo.response[0] for demo in demos], axis=0) for demos in skills]
    speed = HASTE * float(np.median([_top_speed(demo) for demo in every]))
    return Recogniser(
        tuple(marks), tuple(resting), tuple(owners), STRIDE * extent, patience, spread,
        np.mean(starts, axis=0), max(speed, 1e-12),
    )  # fmt: skip


def _extent(demos: Sequence[Demonstration]) -> float:
    return float(np.median([np.linalg.norm(np.ptp(demo.target, axis=0)) for demo in demos]))


def _track(demo: Demonstration, shape: MovementType, stride: float, patience: float) -> Array:
    time, path = demo.time, demo.target
    if shape is MovementType.STROKE:  # the target will withdraw, though the takes do not show it
        time, path = np.append(time, 2 * time[-1] - time[-2::-1]), np.vstack([path, path[-2::-1]])
    marks = strides(stride, patience, time, path)[1]
    if len(marks) > MAX_TRACK:  # a long oscillation: its beginning and its end say it all
        marks = np.vstack([marks[: MAX_TRACK // 2], marks[-MAX_TRACK // 2 :]])
    return marks


def _fewer(tracks: list[Array]) -> list[Array]:
    """As many as a skill may have, and as unlike each other as can be."""
    outlines = np.array([track[np.linspace(0, len(track) - 1, 9).astype(int)] for track in tracks])
    order = spread_out(outlines[..., : outlines.shape[2] // 2].reshape(len(tracks), -1), MAX_MARKS)
    fitting = np.cumsum([len(tracks[index]) for index in order]) <= MAX_MARKS
    return [tracks[index] for index in sorted(np.compress(fitting, order))]


def _gaps(paths: Sequence[Array]) -> list[float]:
    """From each path to its nearest few others."""
    found = []
    for path in paths if len(paths) > 1 else ():
        others = (np.linalg.norm(path[:, None] - p, axis=2) for p in paths if p is not path)
        gaps = sorted(float(np.median(each.min(axis=1))) for each in others)
        found.append(float(np.mean(gaps[:NEIGHBOURS])))
    return found


def _top_speed(demo: Demonstration) -> float:
    """Over tenths of a second, which evens a tracker's noise out."""
    step = min(0.1, float(np.ptp(demo.time)) / 4)
    path = resample(demo.time, demo.response, np.arange(demo.time[0], demo.time[-1], step))
    return float(np.quantile(np.linalg.norm(np.diff(path, axis=0), axis=1), 0.98)) / step
