"""From the demonstrations of one motion to its primitive (paper, section 2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.retraction import shows_withdrawal
from ppmp_core.fitting.cross_validation import (
    BENDS,
    CONTEXTS,
    GENTLE,
    REGULARISATIONS,
    TIMINGS,
    Candidates,
    Choice,
    best_choice,
    extended,
)
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.features import impatient
from ppmp_core.fitting.movement_type import MovementType
from ppmp_core.fitting.phase_plane import fit_plane
from ppmp_core.fitting.portrait import PortraitFitter
from ppmp_core.model import Primitive

MIN_FOR_CONTEXT = 5
"""With fewer strokes or cycles, cross-validation cannot tell a useful context from chance."""

Sets = Sequence[Sequence[Demonstration]]
"""The demonstrations, and then each set of their variations."""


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
