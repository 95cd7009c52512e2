"""From demonstrations to a model."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError, warn
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.movement_type import movement_type_of
from ppmp_core.fitting.recogniser import fit_recogniser
from ppmp_core.fitting.skill import Sets, Style, Taught, fit_skill
from ppmp_core.model import MAX_SKILLS, Model

RANGE_MARGIN = 0.5
"""Without limits, a response stays within its demonstrated range widened by this much of it."""

Takes = Sequence[Demonstration] | Mapping[str, Sequence[Demonstration]]
"""Those of one motion; or for each of several skills, its name and its own."""


def fit(
    demonstrations: Takes,
    *,
    cyclic: bool | None = None,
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
    variations: Sequence[Takes] = (),
) -> Model:
    """Fit a model; with several demonstrations or cycles, cross-validate what is left open.

    Args:
        demonstrations: One or more, of any length and pace; or those of each skill, by its name.
        cyclic: The task repeats, and each demonstration holds at least a cycle. By default, that
            is found from the target's motion.
        recentre: Let a cycle of any size go round, so that a dying swing is built up again.
        clock: The robot leads: its phase follows the clock, not the target.
        plain: As in the paper: K = 30, samples filed by the response's own phase, and
            conditioning on the target's position alone.
        memory: Also condition on where the target started and on its path, if that helps.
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
    skills = by_skill(demonstrations)
    targets, responses = dimensions([demo for demos in skills.values() for demo in demos])
    for name, value in (("lead", lead), ("jump", jump)):
        if not 0 <= value < math.inf:
            raise PPMPError(f"{name} must be zero or more, and is {value:g}.")
    named, kind = "" not in skills, "clock" if clock else "plain" if plain else "coupled"
    if clock and named:
        raise PPMPError(
            "skills are recognised from the target's motion, so they cannot have a time-driven "
            "phase. Fit them without the option clock."
        )
    if clock and plain:
        warn("plain was not used, since the option clock makes the phase time-driven.")
    direction = _checked_axis(axis, targets)
    style = Style(kind, recentre, memory, direction, lead, retrace, arrival, chained=named)
    taught = [
        _taught(name, [demos, *(by_skill(each)[name] for each in variations)], cyclic, style)
        for name, demos in skills.items()
    ]
    provenance: dict[str, Any] = {"lead": lead, "style": kind}
    if named:
        provenance["demonstrations"] = [n for t in taught for n in t.record["demonstrations"]]
        provenance["samples"] = sum(each.record["samples"] for each in taught)
        provenance["skills"] = {each.skill.name: each.record for each in taught}
    shown, shapes = np.vstack([each.responses for each in taught]), [each.shape for each in taught]
    lower, upper = _widened_range(shown) if limits is None else limits
    model = Model(
        target_names=_names(target_names, "x", targets),
        response_names=_names(response_names, "q", responses),
        lower=np.array(lower, dtype=float),
        upper=np.array(upper, dtype=float),
        frame=frame,
        provenance=provenance if named else taught[0].record | provenance,
        skills=tuple(each.skill for each in taught),
        jump=jump,
        recogniser=fit_recogniser(list(skills.values()), shapes) if named else None,
    )
    _report_clipping(model, [demo for demos in skills.values() for demo in demos])
    return model


def _report_clipping(model: Model, demos: Sequence[Demonstration]) -> None:
    rows = np.vstack([demo.response for demo in demos])
    beyond = np.maximum(model.lower - rows.min(axis=0), rows.max(axis=0) - model.upper)
    for index in np.flatnonzero(beyond > np.maximum(1e-3, 0.01 * np.ptp(rows, axis=0))).tolist():
        warn(
            f"the demonstrations move {model.response_names[index]} up to {beyond[index]:.2g} "
            f"beyond its limits, {model.lower[index]:.3g} to {model.upper[index]:.3g}. The "
            "model's output is clipped to them, which the cross-validated error does not include."
        )


def by_skill(takes: Takes) -> Mapping[str, Sequence[Demonstration]]:
    """Takes that name no skill are those of the skill ""."""
    if not isinstance(takes, Mapping):
        return {"": takes}
    if not 1 <= len(takes) <= MAX_SKILLS:
        raise PPMPError(f"a model has 1 to {MAX_SKILLS} skills, and {len(takes)} were given.")
    for name, demos in takes.items():
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise PPMPError(f"a skill's name must be a line of text, and one is {name!r}.")
        if not isinstance(demos, Sequence) or not demos:
            raise PPMPError(f"the skill {name} needs a list of at least one demonstration.")
    return takes


def _taught(name: str, sets: Sets, cyclic: bool | None, style: Style) -> Taught:
    try:
        return fit_skill(name, sets, movement_type_of(sets[0], cyclic), style)
    except PPMPError as error:
        raise PPMPError(f"the skill {name}: {error}" if name else str(error)) from None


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
