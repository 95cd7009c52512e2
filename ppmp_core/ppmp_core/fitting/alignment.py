"""Time alignment, by phase.

Each demonstration is replayed through the estimator and the oscillator that will run live, and its
samples are filed under the robot phase that they give.
"""

import math
from collections.abc import Sequence

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.fitting.demonstration import Demonstration, resample
from ppmp_core.fitting.phase_plane import fit_plane
from ppmp_core.fitting.replay import phases, robot_phases
from ppmp_core.method.coupling import BASES, Coupling, fit_shift, tabulated
from ppmp_core.method.phase import PhasePlane

FOLDS = 5
SAMPLES_PER_RADIAN = 15
"""More add time to the fit, and nothing to the model."""


def replayed(demo: Demonstration, plane: PhasePlane, stretch: float, lead: float) -> Demonstration:
    """At another pace, with the response earlier by ``lead`` [s], and thinned if it is dense."""
    time = demo.time - demo.time[0]
    dense = plane.scale / plane.speed / SAMPLES_PER_RADIAN / np.median(np.diff(time))
    kept = slice(None, None, max(min(int(dense), len(time) // 20), 1))
    response = resample(time * stretch, demo.response, time[kept] * stretch + lead)
    return Demonstration(time[kept] * stretch, demo.target[kept], response, demo.name)


def own_phases(demos: Sequence[Demonstration], cyclic: bool) -> list[Array]:
    """The response's phase on its own phase plane (equation 7)."""
    try:
        plane = fit_plane([demo.time for demo in demos], [demo.response for demo in demos], cyclic)
    except PPMPError:
        raise PPMPError(
            "the response does not move, so it has no phase. Check the response's channel."
        ) from None
    return [phases(plane, demo.time, demo.response) for demo in demos]


def demonstrated_shift(demos: Sequence[Demonstration], plane: PhasePlane) -> tuple[Array, Array]:
    """The weights of α that the demonstrations show, and the response's own phases."""
    followed = np.concatenate([phases(plane, demo.time, demo.target) for demo in demos])
    try:
        own = np.concatenate(own_phases(demos, plane.cyclic))
    except PPMPError:  # a response that stands still neither leads nor lags
        return np.zeros(BASES), followed
    if plane.cyclic and np.cos(own - followed).mean() < 0:
        own = own % math.tau - math.pi  # the sign of its axis is arbitrary: take the nearer phase
    return fit_shift(followed, own, plane.cyclic), own


def coupled_phases(
    demos: Sequence[Demonstration], target_phases: Sequence[Array], coupling: Coupling, cyclic: bool
) -> Array:
    oscillator, pairs = tabulated(coupling, cyclic), zip(demos, target_phases, strict=True)
    return np.concatenate([robot_phases(oscillator, demo.time, each) for demo, each in pairs])


def deal_folds(demos: Sequence[Demonstration], plane: PhasePlane) -> Array:
    """Deal whole strokes or cycles out to the folds; returns each sample's fold."""
    folds = []
    dealt = 0
    for demo in demos:
        passes = np.zeros(len(demo.time))
        if plane.cyclic:
            turns = np.unwrap(phases(plane, demo.time, demo.target)) / math.tau
            turns = np.maximum.accumulate(turns - turns[0])
            if turns[-1] < 0.7:
                raise PPMPError(
                    f"{demo.name}: the target makes {turns[-1]:.1f} of a cycle. Record a whole "
                    "cycle, or fit it as a discrete movement."
                )
            passes = np.minimum(np.floor(turns), max(math.floor(turns[-1]) - 1, 0))
        folds.append((dealt + passes) % FOLDS)
        dealt += int(passes[-1]) + 1
    return np.concatenate(folds)
