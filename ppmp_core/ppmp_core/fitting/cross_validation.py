"""Choose K, α, the context, smoothing and regularisation by cross-validation."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.features import STRAIGHT, Context, RadialBasis
from ppmp_core.extensions.via_points import ViaPoints
from ppmp_core.fitting.alignment import (
    coupled_phases,
    deal_folds,
    demonstrated_shift,
    own_phases,
    replayed,
)
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.features import fit_radial_basis, fit_via_points
from ppmp_core.fitting.portrait import PortraitFitter
from ppmp_core.fitting.replay import contexts, phases
from ppmp_core.method.coupling import BASES, Coupling
from ppmp_core.method.phase import PhasePlane
from ppmp_core.method.schedule import Schedule, fit_schedule

DURATIONS = (1.0, 0.7, 1.4)
"""Each demonstration also counts stretched to these durations: the partner's pace will vary."""

PAPER_STIFFNESS = 30.0
WORTHWHILE = 0.97
"""A change must lower the error by this factor; less is likely to be chance."""


@dataclass(frozen=True)
class Choice:
    """Times are in radians of the target's phase, so that a choice suits tasks of any pace.

    Attributes:
        stiffness: K.
        shift: How much of the demonstrations' own α is used.
        smoothing: Multiplies the velocity filter's time constant.
        start: As in ``Context``.
        memory: As in ``Context``.
        milestones: Use via-points. Models' provenance has this name, and the next.
        bend: The height of the radial basis, as a multiple of the target's extent; 0 for none.
        width: As in ``PortraitFitter``.
        ridge: As in ``PortraitFitter``.
    """

    stiffness: float = 4.0
    shift: float = 1.0
    smoothing: float = 1.0
    start: bool = False
    memory: float = 0.0
    milestones: bool = False
    bend: float = 0.0
    width: float = 0.15
    ridge: float = 0.1


REGULARISATIONS = {"width": (0.04, 0.08, 0.15, 0.3), "ridge": (0.02, 0.05, 0.1, 0.2, 0.4)}
TIMINGS = {"stiffness": (16.0, 4.0, 2.0, 1.0, 0.5), "shift": (1.0, 0.0), "smoothing": (1.0, 3.0)}
GENTLE = {"stiffness": TIMINGS["stiffness"][1:], "width": REGULARISATIONS["width"][2:]}
"""The sharpest choices suit clean recordings, and pass a live tracker's noise on to the joints."""
CONTEXTS = {"memory": (0.0, 0.4, 1.0, 2.5), "start": (False, True)}
BENDS = (1.0, 3.0)
NEEDED = {"milestones": 0.95, "bend": 0.9, "swing": 0.9}
"""These add much to a model, and so must lower the error by more."""


def best_choice(
    error: Callable[[Choice], float], best: Choice, options: Mapping[str, Sequence[Any]]
) -> Choice:
    """Change one thing at a time, from ``best``, in two sweeps."""
    for name, values in [*options.items()] * 2:
        rival = min((replace(best, **{name: value}) for value in values), key=error)
        if error(rival) < WORTHWHILE * error(best):
            best = rival
    return best


def extended(
    error: Callable[[Choice], float],
    best: Choice,
    options: Mapping[str, Sequence[Any]],
    name: str,
    values: Sequence[Any],
) -> Choice:
    """``best``; or if it pays, one with a further part, and the rest chosen again to suit that."""
    rival = min((replace(best, **{name: value}) for value in values), key=error)
    if error(rival) < NEEDED[name] ** 0.5 * error(best):
        rival = best_choice(error, rival, {**options, name: values})
    return rival if error(rival) < NEEDED[name] * error(best) else best


class Candidates:
    """The parts of a model under any ``Choice``. What choices share is computed once."""

    def __init__(
        self,
        sets: Sequence[Sequence[Demonstration]],
        plane: PhasePlane,
        lead: float,
        style: str,
        whole_takes: bool = False,
    ) -> None:
        """``sets`` are the demonstrations and any variations; ``style`` is as in ``fit``."""
        durations = DURATIONS if style == "coupled" else DURATIONS[:1]
        replays = [[replayed(d, plane, k, lead) for k in durations for d in each] for each in sets]
        self._timed, self._all = replays[0], [demo for each in replays for demo in each]
        self._plane, self._style = plane, style
        self._radian = plane.scale / plane.speed
        by_cycle = plane.cyclic and not (whole_takes and len(sets[0]) > 1)
        dealing = plane._replace(cyclic=by_cycle, recentre=plane.recentre and whole_takes)
        self.folds = deal_folds(self._timed[: len(sets[0])], dealing)
        self.responses = np.vstack([demo.response for demo in self._all])
        self._extent = float(np.sqrt(np.vstack([demo.target for demo in self._all]).var(0).sum()))
        if style == "clock":
            own = own_phases(self._timed, plane.cyclic)
            self._schedule = fit_schedule([demo.time for demo in self._timed], own, plane.cyclic)
            self._own = np.concatenate(own)
        else:
            self._shift, self._own = demonstrated_shift(self._timed, plane)
        self._target_phases = functools.cache(self._estimate)
        self._labels, self._given = functools.cache(self._label), functools.cache(self._context)
        self.error = functools.cache(self._error)
        self._fitters = functools.lru_cache(maxsize=2)(self._fitter)

    def plane(self, choice: Choice) -> PhasePlane:
        return self._plane._replace(smoothing=choice.smoothing * self._plane.smoothing)

    def context(self, choice: Choice) -> Context:
        via_points = self._via_points if choice.milestones else None
        bend = (
            self._radial_basis._replace(height=choice.bend * self._extent)
            if choice.bend
            else STRAIGHT
        )
        return Context(choice.start, choice.memory * self._radian, via_points, bend)

    def timing(self, choice: Choice) -> Coupling | Schedule:
        if self._style == "clock":
            return self._schedule
        stiffness = PAPER_STIFFNESS if self._style == "plain" else choice.stiffness / self._radian
        return Coupling(np.full(BASES, stiffness), choice.shift * self._shift)

    def fitter(self, choice: Choice) -> PortraitFitter:
        timing = Choice(choice.stiffness, choice.shift, choice.smoothing)
        parts = {name: getattr(choice, name) for name in ("start", "memory", "milestones", "bend")}
        return self._fitters(timing, Choice(**parts))

    def _error(self, choice: Choice) -> float:
        return self.fitter(choice).held_out_error(choice.width, choice.ridge)

    @functools.cached_property
    def _via_points(self) -> ViaPoints | None:
        return fit_via_points(self._timed, self._plane)

    @functools.cached_property
    def _radial_basis(self) -> RadialBasis:
        return fit_radial_basis(np.vstack([demo.target for demo in self._timed]), 0.0)

    def _fitter(self, timing: Choice, context: Choice) -> PortraitFitter:
        labels, folds = (
            np.resize(a, len(self.responses)) for a in (self._labels(timing), self.folds)
        )
        given = self._given(context)
        return PortraitFitter(
            labels, given, self.responses, folds, self._extent, self._plane.cyclic
        )

    def _context(self, choice: Choice) -> Array:
        context = self.context(choice)
        return np.vstack([contexts(context, self._plane, d.time, d.target) for d in self._all])

    def _estimate(self, smoothing: float) -> list[Array]:
        plane = self.plane(Choice(smoothing=smoothing))
        return [phases(plane, demo.time, demo.target) for demo in self._timed]

    def _label(self, choice: Choice) -> Array:
        timing = self.timing(choice)
        if self._style != "coupled" or not isinstance(timing, Coupling):
            return self._own
        followed = self._target_phases(choice.smoothing)
        return coupled_phases(self._timed, followed, timing, self._plane.cyclic)
