"""Learn a phase plane from demonstrations, so that phase ignores origin, units and direction."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.fitting.replay import velocities
from ppmp_core.method.phase import PhasePlane

SMOOTHING = 0.1
"""The velocity filter's time constant, as a fraction of the time that one radian takes."""

REST_RANGE = (0.3, 0.85)
"""Bounds on how far from the centre a stroke's rests begin, as fractions of its half extent."""

MIN_FOR_ARRIVAL = 10
BEFORE_THE_END = 0.15
"""A place may be this much short of the demonstrated ones, in halves of the stroke."""
SAME_PLACE = 0.04
"""Ends that differ by less than this share of the stroke's length tell nothing of the axis."""


def fit_plane(
    times: Sequence[Array],
    motions: Sequence[Array],
    cyclic: bool,
    axis: Array | None = None,
    arrival: bool = False,
) -> PhasePlane:
    """Fit to motions of shape (samples, dimensions); the axis defaults to their principal one.

    With ``arrival``, enough strokes, and one way that they go, each place where they end counts as
    the end.
    """
    given = axis is not None
    fisher = _arrival_axis(motions) if arrival and not cyclic else None
    axis = axis if given else fisher
    axis = principal_axis(motions) if axis is None else axis / np.linalg.norm(axis)
    if not (given and cyclic):  # a cycle can rise along either sign, a stroke only along one
        axis = axis * _direction([motion @ axis for motion in motions], cyclic)
    paths = [motion @ axis for motion in motions]

    if cyclic:
        starts, ends = np.array([np.quantile(path, [0.02, 0.98]) for path in paths]).T
    else:
        starts, ends = np.array([(path[0], path.max()) for path in paths]).T
    start, end = float(np.median(starts)), float(np.median(ends))
    centre, scale = (start + end) / 2, (end - start) / 2
    if scale <= 1e-9 * abs(centre):
        raise PPMPError("the target does not move along its axis, so it has no phase.")

    radian = float(np.median([_time_per_radian(*pair) for pair in zip(times, paths, strict=True)]))
    smoothing = SMOOTHING * radian
    peaks = [_peak_speed(time, path, smoothing) for time, path in zip(times, paths, strict=True)]
    # Nine in ten demonstrations start and end outside the rests.
    inner = centre - np.quantile(starts, 0.9), np.quantile(ends, 0.1) - centre
    if fisher is not None:
        inner = inner[0], np.quantile(ends, 0.02) - centre - BEFORE_THE_END * scale
    before, after = np.clip(np.array(inner) / scale, *REST_RANGE).tolist()
    speed = float(np.median(peaks))
    return PhasePlane(
        cyclic, axis, centre, scale, speed, smoothing, (-before, after), recentre=False
    )


def principal_axis(motions: Sequence[Array]) -> Array:
    # Centring each motion on itself keeps out the spread between demonstrations.
    centred = np.vstack([motion - motion.mean(axis=0) for motion in motions])
    return np.linalg.eigh(centred.T @ centred)[1][:, -1].astype(float)


def _arrival_axis(motions: Sequence[Array]) -> Array | None:
    """The direction that best tells where strokes end from where they start: Fisher's.

    Along the principal axis, a stroke to a place that is off to one side never seems to finish.
    """
    if len(motions) < MIN_FOR_ARRIVAL:
        return None
    starts = np.array([motion[0] for motion in motions])
    ends = np.array([each[np.linalg.norm(each - each[0], axis=1).argmax()] for each in motions])
    scatter, way = np.cov(starts.T) + np.cov(ends.T), (ends - starts).mean(axis=0)
    if np.trace(scatter) > way @ way / 2:  # they do not go one way
        return None
    floor = (SAME_PLACE * np.linalg.norm(way)) ** 2
    return np.linalg.solve(scatter + floor * np.eye(len(way)), way)


def _direction(paths: Sequence[Array], cyclic: bool) -> float:
    """+1 or -1, from the motion alone, so that a mirrored recording gets the same phase."""
    if cyclic:  # a cycle has no start of its own: it rises from the extreme that it visits first
        offset = paths[0] - paths[0].mean()
        far = np.abs(offset) >= 0.6 * np.abs(offset).max()
        return -1.0 if offset[np.argmax(far)] > 0 else 1.0
    excursions = [path.max() + path.min() - 2 * path[0] for path in paths]
    return -1.0 if np.median(excursions) < 0 else 1.0


def _time_per_radian(time: Array, path: Array) -> float:
    """From the time spent crossing the middle half of the range: 60° of a sinusoid."""
    level = path - (path.min() + path.max()) / 2
    edge = np.ptp(path) / 4
    side = (level > edge).astype(int) - (level < -edge)
    outer = np.flatnonzero(side)
    crossing = np.flatnonzero(np.diff(side[outer]))
    if len(crossing) == 0:
        return float(time[-1] - time[0])

    def passes_edge(outside: NDArray[np.intp], step: int) -> Array:
        share = (side[outside] * edge - level[outside]) / (level[outside + step] - level[outside])
        return time[outside] + share * (time[outside + step] - time[outside])

    durations = passes_edge(outer[crossing + 1], -1) - passes_edge(outer[crossing], 1)
    return float(np.median(durations) * 3 / np.pi)


def _peak_speed(time: Array, path: Array, smoothing: float) -> float:
    """The speed below which nine tenths of the distance is covered; rests do not count."""
    speeds = np.sort(np.abs(velocities(time, path, smoothing)))
    distance = np.cumsum(speeds)
    return float(np.interp(0.9 * distance[-1], distance, speeds))
