"""From demonstrations to a model (paper, section 2.2).

Time alignment is by phase: each demonstration is replayed through the estimator and oscillator
that will run live, and its samples are filed under the robot phase that they give.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.arrays import Array
from ppmp_core.coupling import BASES, CoupledPhase, Coupling, fit_shift
from ppmp_core.demonstration import Demonstration, resample
from ppmp_core.errors import PPMPError
from ppmp_core.model import Model
from ppmp_core.phase import PhasePlane, intervals, phases
from ppmp_core.plane_fitting import fit_plane
from ppmp_core.portrait_fitting import CANDIDATES, UNVALIDATED, PortraitFitter
from ppmp_core.schedule import Schedule, fit_schedule

DURATIONS = (1.0, 0.7, 1.4)
"""Each demonstration also counts stretched to these durations: the partner's pace will vary."""

STIFFNESSES = (16.0, 8.0, 4.0, 2.0)
"""Candidates for K, as multiples of the target's typical phase rate."""

FOLDS = 5
RANGE_MARGIN = 0.5
"""Without limits, a response stays within its demonstrated range widened by this much of it."""

Labelling = tuple[Coupling | Schedule, Array]
"""A way to time the robot, and the robot phase that it gives to each sample."""


def fit(
    demonstrations: Sequence[Demonstration],
    *,
    cyclic: bool = False,
    recentre: bool = False,
    clock: bool = False,
    axis: ArrayLike | None = None,
    lead: float = 0.0,
    target_names: Sequence[str] | None = None,
    response_names: Sequence[str] | None = None,
    limits: tuple[ArrayLike, ArrayLike] | None = None,
    frame: str = "",
    variations: Sequence[Sequence[Demonstration]] = (),
) -> Model:
    """Fit a model; with several demonstrations or cycles, cross-validate K and the smoothing.

    Args:
        demonstrations: One or more, of any length and pace.
        cyclic: The task repeats, and each demonstration holds at least a cycle.
        recentre: Let a cycle of any size go round, so that a dying swing is built up again.
        clock: The robot leads: its phase follows the clock, not the target.
        axis: The target's direction of progress. By default, its principal component.
        lead: Respond this much earlier than demonstrated, to cancel the loop's delay [s].
        target_names: By default x0, x1, ...
        response_names: By default q0, q1, ...
        limits: Lower and upper bounds of the response. By default, near its demonstrated range.
        frame: The frame that the targets are in.
        variations: Further sets like ``demonstrations``, sample for sample, but moved in space.
            They teach how the response depends on the target, and have no say in the timing.
    """
    targets, responses = _dimensions(demonstrations)
    if not 0 <= lead < math.inf:
        raise PPMPError(f"lead must be a time of zero or more, and is {lead:g}.")
    times = [demo.time for demo in demonstrations]
    motions = [demo.target for demo in demonstrations]
    plane = fit_plane(times, motions, cyclic, _checked_axis(axis, targets))
    folds = _folds(demonstrations, plane)
    plane = replace(plane, recentre=recentre and cyclic)

    durations = DURATIONS[:1] if clock else DURATIONS
    replays = [_replay(demo, stretch, lead) for stretch in durations for demo in demonstrations]
    moved = [_replay(demo, k, lead) for each in variations for k in durations for demo in each]
    samples = np.vstack([np.hstack([demo.target, demo.response]) for demo in replays + moved])
    fitter = PortraitFitter(samples, np.resize(folds, len(samples)), targets, cyclic)
    labellings = [_clocked(replays, cyclic)] if clock else _coupled(replays, plane)
    labellings = [(timing, np.resize(phase, len(samples))) for timing, phase in labellings]

    provenance: dict[str, Any] = {
        "demonstrations": [demo.name for demo in demonstrations],
        "samples": len(folds),
        "lead": lead,
    }
    chosen, regularisation = 0, UNVALIDATED
    if folds.max() > folds.min():
        errors = np.array([fitter.held_out_errors(phase, CANDIDATES) for _, phase in labellings])
        chosen, column = divmod(int(errors.argmin()), len(CANDIDATES))
        regularisation = CANDIDATES[column]
        provenance["held_out_error"] = float(errors.min())
    timing, robot_phases = labellings[chosen]
    lower, upper = _widened_range(samples[:, targets:]) if limits is None else limits
    return Model(
        target_names=_names(target_names, "x", targets),
        response_names=_names(response_names, "q", responses),
        lower=np.array(lower, dtype=float),
        upper=np.array(upper, dtype=float),
        frame=frame,
        provenance=provenance | vars(regularisation),
        plane=plane,
        timing=timing,
        portrait=fitter.fit(robot_phases, regularisation),
    )


def _coupled(demos: Sequence[Demonstration], plane: PhasePlane) -> list[Labelling]:
    target_phases = [phases(plane, demo.time, demo.target) for demo in demos]
    try:
        own = np.concatenate(_own_phases(demos, plane.cyclic))
        followed = np.concatenate(target_phases)
        if plane.cyclic and np.cos(own - followed).mean() < 0:
            own += math.pi  # the sign of the response's axis is arbitrary: take the nearer phase
        shift = fit_shift(followed, own, plane.cyclic)
    except PPMPError:  # a response that stands still neither leads nor lags
        shift = np.zeros(BASES)
    labellings: list[Labelling] = []
    for multiple in STIFFNESSES:
        coupling = Coupling(np.full(BASES, multiple * plane.speed / plane.scale), shift)
        oscillator = CoupledPhase(coupling, plane.cyclic)
        robot_phases: list[float] = []
        for demo, target_phase in zip(demos, target_phases, strict=True):
            oscillator.reset()
            robot_phases += map(oscillator.update, intervals(demo.time), target_phase.tolist())
        labellings.append((coupling, np.array(robot_phases)))
    return labellings


def _clocked(demos: Sequence[Demonstration], cyclic: bool) -> Labelling:
    own = _own_phases(demos, cyclic)
    return fit_schedule([demo.time for demo in demos], own, cyclic), np.concatenate(own)


def _own_phases(demos: Sequence[Demonstration], cyclic: bool) -> list[Array]:
    """The response's phase on its own phase plane (equation 7)."""
    try:
        plane = fit_plane([demo.time for demo in demos], [demo.response for demo in demos], cyclic)
    except PPMPError:
        raise PPMPError("the response does not move, so it has no timing of its own.") from None
    return [phases(plane, demo.time, demo.response) for demo in demos]


def _replay(demo: Demonstration, stretch: float, lead: float) -> Demonstration:
    time = (demo.time - demo.time[0]) * stretch
    return Demonstration(time, demo.target, resample(time, demo.response, time + lead), demo.name)


def _folds(demos: Sequence[Demonstration], plane: PhasePlane) -> Array:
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
                    f"{demo.name}: the target makes {turns[-1]:.1f} of a cycle. "
                    "Record a whole one, or fit a single stroke."
                )
            passes = np.minimum(np.floor(turns), max(math.floor(turns[-1]) - 1, 0))
        folds.append((dealt + passes) % FOLDS)
        dealt += int(passes[-1]) + 1
    return np.concatenate(folds)


def _dimensions(demos: Sequence[Demonstration]) -> tuple[int, int]:
    if not demos:
        raise PPMPError("fitting needs at least one demonstration.")
    sizes = [(demo.target.shape[1], demo.response.shape[1]) for demo in demos]
    for demo, size in zip(demos, sizes, strict=True):
        if size != sizes[0]:
            raise PPMPError(
                f"{demo.name}: its target and response have {size} dimensions, "
                f"but those of {demos[0].name} have {sizes[0]}."
            )
    return sizes[0]


def _checked_axis(axis: ArrayLike | None, targets: int) -> Array | None:
    if axis is None:
        return None
    vector = np.array(axis, dtype=float)
    if vector.shape != (targets,) or not 0 < np.linalg.norm(vector) < math.inf:
        raise PPMPError(f"the axis needs {targets} numbers, not all zero; got {vector.tolist()}.")
    return vector


def _names(given: Sequence[str] | None, letter: str, count: int) -> tuple[str, ...]:
    names = tuple(f"{letter}{index}" for index in range(count)) if given is None else tuple(given)
    if len(set(names)) != count or len(names) != count:
        raise PPMPError(f"{count} columns need {count} different names; got {', '.join(names)}.")
    return names


def _widened_range(responses: Array) -> tuple[Array, Array]:
    margin = RANGE_MARGIN * np.ptp(responses, axis=0)
    return responses.min(axis=0) - margin, responses.max(axis=0) + margin
