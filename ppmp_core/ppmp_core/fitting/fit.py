"""From demonstrations to a model (paper, section 2.2)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError, warn
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.plane_fitting import fit_plane
from ppmp_core.fitting.selection import (
    CONTEXTS,
    GENTLE,
    REGULARISATIONS,
    TIMINGS,
    Candidates,
    Choice,
    best_choice,
)
from ppmp_core.model import Model
from ppmp_core.withdrawal import shows_withdrawal

RANGE_MARGIN = 0.5
"""Without limits, a response stays within its demonstrated range widened by this much of it."""

MIN_FOR_CONTEXT = 5
"""With fewer strokes or cycles, cross-validation cannot tell a useful context from chance."""


def fit(
    demonstrations: Sequence[Demonstration],
    *,
    cyclic: bool = False,
    recentre: bool = False,
    clock: bool = False,
    plain: bool = False,
    memory: bool = True,
    axis: ArrayLike | None = None,
    lead: float = 0.0,
    jump: float = 0.0,
    retrace: bool = False,
    arrival: bool = False,
    target_names: Sequence[str] | None = None,
    response_names: Sequence[str] | None = None,
    limits: tuple[ArrayLike, ArrayLike] | None = None,
    frame: str = "",
    variations: Sequence[Sequence[Demonstration]] = (),
) -> Model:
    """Fit a model; with several demonstrations or cycles, cross-validate what is left open.

    Args:
        demonstrations: One or more, of any length and pace.
        cyclic: The task repeats, and each demonstration holds at least a cycle.
        recentre: Let a cycle of any size go round, so that a dying swing is built up again.
        clock: The robot leads: its phase follows the clock, not the target.
        plain: As in the paper: K = 30, samples filed by the response's own phase, and
            conditioning on the target's position alone.
        memory: Also condition on where the target started and on its recent path, if that helps.
        axis: The target's direction of progress. By default, its principal component.
        lead: Respond this much earlier than demonstrated, to cancel the loop's delay [s].
        jump: For a tracker that jumps: the policy takes out unexpected steps larger than this.
        retrace: When the target of a stroke withdraws, go back along the mean path. Ignored if
            the demonstrations show a withdrawal, and with ``cyclic``, ``clock`` or ``plain``.
        arrival: Let a stroke finish wherever the demonstrations ended, and keep it
            gentle: a robot that meets a person needs both.
        target_names: By default x0, x1, ...
        response_names: By default q0, q1, ...
        limits: Lower and upper bounds of the response. By default, near its demonstrated range.
        frame: The frame that the targets are in.
        variations: Further sets like ``demonstrations``, sample for sample, but moved in space.
            They teach how the response depends on the target, and have no say in the timing.
    """
    targets, responses = dimensions(demonstrations)
    for name, value in (("lead", lead), ("jump", jump)):
        if not 0 <= value < math.inf:
            raise PPMPError(f"{name} must be zero or more, and is {value:g}.")
    times = [demo.time for demo in demonstrations]
    motions = [demo.target for demo in demonstrations]
    plane = fit_plane(times, motions, bool(cyclic), _checked_axis(axis, targets), arrival)
    style = "clock" if clock else "plain" if plain else "coupled"
    if clock and plain:
        warn("plain was not used, since the clock gives the phase.")
    plane = plane._replace(recentre=bool(recentre and cyclic))
    candidates = Candidates([demonstrations, *variations], plane, lead, style)
    provenance: dict[str, Any] = {
        "demonstrations": [demo.name for demo in demonstrations],
        "samples": sum(map(len, times)),
        "lead": lead,
        "style": style,
    }
    choice, calibration = Choice(), 1.0
    if (folds := len(np.unique(candidates.folds))) > 1:
        options: dict[str, Sequence[Any]] = dict(REGULARISATIONS)
        if style == "coupled" and variations:  # learning, and not the data, will settle the timing
            options["stiffness"] = TIMINGS["stiffness"]
        elif style == "coupled":
            options = {**TIMINGS, **options}
            if folds >= MIN_FOR_CONTEXT and memory:
                # Strokes mostly gain from both, so there it takes evidence to leave them out.
                choice = Choice(start=not cyclic, memory=0.0 if cyclic else 1.0)
                options = {**CONTEXTS, **options} | ({"start": (False,)} if cyclic else {})
        if arrival and not cyclic:
            options |= {name: values for name, values in GENTLE.items() if name in options}
        choice = best_choice(candidates.error, choice, options)
        provenance["held_out_error"] = candidates.error(choice)
        fitter = candidates.fitter(choice)
        calibration = fitter.calibration(choice.width, choice.ridge, len(candidates.folds))
    lower, upper = _widened_range(candidates.responses) if limits is None else limits
    return Model(
        target_names=_names(target_names, "x", targets),
        response_names=_names(response_names, "q", responses),
        lower=np.array(lower, dtype=float),
        upper=np.array(upper, dtype=float),
        frame=frame,
        provenance=provenance | {"choice": vars(choice)},
        plane=candidates.plane(choice),
        timing=candidates.timing(choice),
        context=candidates.context(choice),
        portrait=candidates.fitter(choice).fit(choice.width, choice.ridge, calibration),
        jump=jump,
        retrace=retrace and style == "coupled" and not (cyclic or shows_withdrawal(plane, motions)),
    )


def dimensions(demos: Sequence[Demonstration]) -> tuple[int, int]:
    """Of the target and of the response, which all must share."""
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
