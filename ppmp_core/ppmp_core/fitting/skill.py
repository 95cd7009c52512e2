"""From demonstrations to a skill: a primitive (paper, section 2.2), and one for any oscillation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.extensions.retraction import shows_withdrawal
from ppmp_core.fitting.cross_validation import (
    BENDS,
    CONTEXTS,
    GENTLE,
    NEEDED,
    REGULARISATIONS,
    TIMINGS,
    Candidates,
    Choice,
    best_choice,
    extended,
)
from ppmp_core.fitting.demonstration import MIN_SAMPLES, Demonstration
from ppmp_core.fitting.features import impatient
from ppmp_core.fitting.movement_type import AWAY, MovementType, swing_axis, swings
from ppmp_core.fitting.phase_plane import fit_plane
from ppmp_core.fitting.portrait import PortraitFitter
from ppmp_core.model import Primitive, Skill, Swing

MIN_FOR_CONTEXT = 5
"""With fewer strokes or cycles, cross-validation cannot tell a useful context from chance."""

Sets = Sequence[Sequence[Demonstration]]
"""The demonstrations, and then each set of their variations."""

WHOLLY, BEGINNING = 0.1, 0.75
"""The swing alone answers all but the first share of its samples, those nearest to the rest. It
begins to at the second share of their distance."""


@dataclass(frozen=True)
class Style:
    """``kind`` is "coupled", "clock" or "plain". The rest are as ``fit`` takes them.

    A ``chained`` motion may follow another at once, with no reset. A ``swing`` is the cycle within
    a gesture, whose takes are left out whole.
    """

    kind: str
    recentre: bool
    memory: bool
    axis: Array | None
    lead: float
    retrace: bool
    arrival: bool
    chained: bool
    swing: bool = False


@dataclass(frozen=True)
class Fitted:
    """``fitter`` has the samples; it is None if there were too few to leave any out."""

    primitive: Primitive
    choice: Choice
    fitter: PortraitFitter | None
    responses: Array


def fit_primitive(sets: Sets, shape: MovementType, style: Style) -> Fitted:
    cyclic, motions = shape is MovementType.CYCLE, [demo.target for demo in sets[0]]
    plane = fit_plane([demo.time for demo in sets[0]], motions, cyclic, style.axis, style.arrival)
    plane = plane._replace(recentre=bool(style.recentre and cyclic))
    candidates = Candidates(sets, plane, style.lead, style.kind, style.swing)
    choice, calibration, folds = Choice(), 1.0, len(np.unique(candidates.folds))
    if folds > 1:
        choice = _choose(candidates, shape, style, folds, varied=len(sets) > 1)
        count = len(candidates.folds)
        calibration = candidates.fitter(choice).calibration(choice.width, choice.ridge, count)
    fitter, coupled = candidates.fitter(choice), style.kind == "coupled"
    primitive = Primitive(
        candidates.plane(choice),
        candidates.timing(choice),
        impatient(candidates.context(choice)),
        fitter.fit(choice.width, choice.ridge, calibration),
        style.retrace and coupled and not (cyclic or shows_withdrawal(plane, motions)),
    )
    return Fitted(primitive, choice, fitter if folds > 1 else None, candidates.responses)


def _choose(
    candidates: Candidates, shape: MovementType, style: Style, folds: int, varied: bool
) -> Choice:
    cyclic, choice = shape is MovementType.CYCLE, Choice()
    options: dict[str, Sequence[Any]] = dict(REGULARISATIONS)
    extensions: dict[str, Sequence[Any]] = {}
    if style.kind == "coupled" and varied:  # learning, and not the data, will settle the timing
        options["stiffness"] = TIMINGS["stiffness"]
    elif style.kind == "coupled":
        options = {**TIMINGS, **options}
        if folds >= MIN_FOR_CONTEXT and style.memory:
            # Strokes mostly gain from both, so there it takes evidence to leave them out.
            # But within a chain no sample is the first, and the last motion must soon fade.
            start = not (cyclic or style.chained)
            choice = Choice(start=start, memory=0.0 if cyclic else 0.4 if style.chained else 1.0)
            options = {**CONTEXTS, **options} | ({} if start else {"start": (False,)})
            if shape in (MovementType.STROKE, MovementType.RETURN):
                extensions["milestones"] = (True,)
    if style.kind != "plain" and not varied and folds >= MIN_FOR_CONTEXT:
        extensions["bend"] = BENDS
    if style.arrival and (style.swing or not cyclic):
        options |= {name: values for name, values in GENTLE.items() if name in options}
    choice = best_choice(candidates.error, choice, options)
    for name, values in extensions.items():
        choice = extended(candidates.error, choice, options, name, values)
    return choice


@dataclass(frozen=True)
class Taught:
    """``record`` is for the provenance; ``responses`` has all that were shown."""

    skill: Skill
    shape: MovementType
    record: dict[str, Any]
    responses: Array


def fit_skill(name: str, sets: Sets, shape: MovementType, style: Style) -> Taught:
    whole = fit_primitive(sets, shape, style)
    record: dict[str, Any] = {
        "demonstrations": [demo.name for demo in sets[0]],
        "samples": sum(len(demo.time) for demo in sets[0]),
        "shape": shape.value,
        "choice": vars(whole.choice),
    }
    if whole.fitter:
        error = whole.fitter.held_out_error(whole.choice.width, whole.choice.ridge)
        record["held_out_error"] = error
    swinging = shape is MovementType.GESTURE and style.kind == "coupled"
    swing = _fit_swing(sets, style, whole) if swinging else None
    return Taught(Skill(name, whole.primitive, swing), shape, record, whole.responses)


def _fit_swing(sets: Sets, style: Style, whole: Fitted) -> Swing | None:
    """None, if the one primitive does as well on takes that are left out."""
    demos = sets[0]
    if (axis := swing_axis(demos)) is None:
        return None
    rest = np.median([demo.target[0] for demo in demos], axis=0)
    outs = [np.linalg.norm(demo.target - rest, axis=1) for demo in demos]
    away = AWAY * np.median([np.quantile(out, 0.98) for out in outs])
    rows = {
        number: (int(found[0]), int(found[-1]) + 1)
        for number, (demo, out) in enumerate(zip(demos, outs, strict=True))
        if len(found := np.flatnonzero(out > away)) >= MIN_SAMPLES and swings(demo, axis)
    }
    if not rows:
        return None
    parts = [[each[number].part(*span) for number, span in rows.items()] for each in sets]
    far = float(np.quantile(np.concatenate([outs[n][a:b] for n, (a, b) in rows.items()]), WHOLLY))
    try:  # a wave is seldom made in just the demonstrated place
        cycle = fit_primitive(
            parts, MovementType.CYCLE, replace(style, axis=axis, recentre=True, swing=True)
        )
    except PPMPError:  # it does not go round
        return None
    if whole.fitter and cycle.fitter:
        ours, theirs = (
            fitter.held_out_error_beyond(choice.width, choice.ridge, rest, far)
            for fitter, choice in ((cycle.fitter, cycle.choice), (whole.fitter, whole.choice))
        )
        if ours > NEEDED["swing"] * theirs:
            return None
    return Swing(cycle.primitive, rest, BEGINNING * far, far)
