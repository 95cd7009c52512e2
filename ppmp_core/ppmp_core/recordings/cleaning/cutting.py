"""Cut a long take into strokes or cycles."""

from itertools import pairwise

import numpy as np

from ppmp_core.fitting.demonstration import MIN_SAMPLES, Demonstration
from ppmp_core.fitting.phase_plane import principal_axis

NEAR_END = 0.03
"""Within this share of the extent from its furthest, the target has not yet left an end."""

LEAD_IN = 0.3  # s of rest kept before a stroke


def cut(demo: Demonstration, cyclic: bool) -> list[Demonstration]:
    """A stroke runs from the side where the take starts to the other, until the target leaves it.

    A cycle runs from one turning point on that side to the next.
    """
    path = demo.target @ principal_axis([demo.target])
    low, high = np.quantile(path, [0.02, 0.98])
    level = (path - low) / max(high - low, 1e-300)
    outer = np.flatnonzero(np.abs(level - 0.5) > 0.2)
    if high <= low or not len(outer):
        return []
    if level[outer[0]] > 0.5:
        level = 1 - level
    visits = np.split(outer, np.flatnonzero(np.diff(level[outer] > 0.5)) + 1)
    if cyclic:
        spans = list(pairwise(visit[level[visit].argmin()] for visit in visits[::2]))
    else:
        spans = []
        for rest, away in zip(visits[::2], visits[1::2], strict=False):
            leaving = rest[level[rest] <= level[rest].min() + NEAR_END][-1]
            start = max(
                np.searchsorted(demo.time, demo.time[leaving] - LEAD_IN),
                rest[level[rest] <= level[leaving] + NEAR_END][0],
            )
            spans.append((start, away[level[away] >= level[away].max() - NEAR_END][-1]))
    return [
        demo.part(start, stop + 1, f"{demo.name} at {demo.time[start] - demo.time[0]:.1f} s")
        for start, stop in spans
        if stop - start >= MIN_SAMPLES
    ]
