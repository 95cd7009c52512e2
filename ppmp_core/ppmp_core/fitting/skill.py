"""A skill: one primitive for the whole motion, and a second for an oscillation within it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.fitting.cross_validation import NEEDED
from ppmp_core.fitting.demonstration import MIN_SAMPLES
from ppmp_core.fitting.movement_type import AWAY, MovementType, swing_axis, swings
from ppmp_core.fitting.primitive import Fitted, Sets, Style, fit_primitive
from ppmp_core.model import Skill, Swing

WHOLLY, BEGINNING = 0.1, 0.75
"""The swing alone answers all but the first share of its samples, those nearest to the rest. It
begins to at the second share of their distance."""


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
