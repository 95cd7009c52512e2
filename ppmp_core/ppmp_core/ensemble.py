"""Runs every primitive of a model side by side, so that each is ready when its turn comes."""

from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.compiling import borrowed, compilable
from ppmp_core.extensions.blending import Mix, Mixing, blend, leading, mixing, unmixed
from ppmp_core.model import Model
from ppmp_core.step import OK, OUTSIDE, REJECTED, RESTARTED, Run, answer, forget
from ppmp_core.vectors import joined, times

Made = tuple[Array, Array, Array, Array, int]
"""The fields of a ``Mixture`` that change."""


@dataclass(slots=True)
class Ensemble:
    """``parts`` are the runs of the model's ``primitives``."""

    parts: list[Run]
    rules: Mixing
    rest: Mix
    state: Mix


def gather_parts(model: Model, parts: list[Run]) -> Ensemble:
    rules = mixing(model)
    return Ensemble(parts, rules, unmixed(rules), unmixed(rules))


@compilable
def answer_together(
    ensemble: Ensemble, time: float, seen: Array
) -> tuple[Array, float, float, int, Made]:
    """As ``step.answer`` gives, and what that was made of."""
    rules, count = borrowed(ensemble.rules), len(ensemble.parts)
    answers = np.empty((count + 1, len(rules.home)))
    target_phases, phases, statuses = np.empty(count), np.empty(count), np.empty(count)
    for row in range(count + 1):
        position = rules.home
        if row < count:
            part = ensemble.parts[row]
            position, target_phases[row], phases[row], statuses[row] = answer(part, time, seen)
        for column in range(len(position)):
            answers[row, column] = position[column]

    rejected, restarted = (statuses == REJECTED).all(), (statuses == RESTARTED).any()
    mix = ensemble.rest if restarted else ensemble.state
    if not rejected:
        mix = blend(rules, mix, time, seen, answers)
    ensemble.state = mix

    first, leader = leading(rules.swings, mix)
    unknown = mix.belief.unknown > mix.belief.skills.max()
    status = OUTSIDE if unknown or statuses[first] != OK else OK
    status = REJECTED if rejected else RESTARTED if restarted else status
    probabilities = joined(mix.belief.skills, np.full(1, mix.belief.unknown))
    made = answers, mix.weights.copy(), phases, probabilities, leader
    position = times(answers.T, mix.weights)
    return position, float(target_phases[leader]), float(phases[leader]), status, made


@compilable
def forget_together(ensemble: Ensemble) -> None:
    ensemble.state = ensemble.rest
    for part in ensemble.parts:
        forget(part)
