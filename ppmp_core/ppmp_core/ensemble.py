"""Runs every primitive of a model side by side, so that each is ready when its turn comes."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.command import Mixture
from ppmp_core.extensions.blending import BLENDING, Mix, Mixer, Swings, weigh
from ppmp_core.extensions.recognition import Recogniser, Stride, chains_of, undecided
from ppmp_core.jit.compiling import Stepper
from ppmp_core.method.portrait import Spread
from ppmp_core.model import Model
from ppmp_core.step import OK, OUTSIDE, REJECTED, RESTARTED


class Ensemble:
    """``parts`` step the model's ``primitives``."""

    def __init__(self, model: Model, parts: Sequence[Stepper], compiles: bool) -> None:
        known = model.recogniser or _one_skill(model)
        self._parts, self._home, self._names = parts, known.home, model.skill_names
        self._spreads = [Spread(each.portrait) for each in model.primitives]
        self._firsts = [0, *accumulate(len(skill.primitives) for skill in model.skills)]
        mixer = _at_rest(model, known)
        self._mixer = Stepper(BLENDING, mixer, compiles)
        unswung = mixer.swings._replace(rest=0 * mixer.swings.rest)
        weights = weigh(unswung, unswung.rest[0], mixer.state.shares)
        self._blend = self._undecided = weights, np.append(mixer.state.belief.skills, 0.0)

    def reset(self) -> None:
        for each in (*self._parts, self._mixer):
            each.reset()
        self._blend = self._undecided

    def step(self, time: float, seen: Array) -> tuple[Array, float, float, int, Mixture]:
        """As ``step.advance`` gives, and what that was made of."""
        found = [part.step(time, seen) for part in self._parts]
        positions, target_phases, phases, statuses = zip(*found, strict=True)
        answers = np.array((*positions, self._home))
        rejected, restarted = statuses.count(REJECTED) == len(statuses), RESTARTED in statuses
        if restarted:
            self._mixer.reset()
        if not rejected:
            self._blend = self._mixer.step(time, seen, answers)
        weights, probabilities = self._blend

        *chances, unknown = probabilities.tolist()
        skill = chances.index(max(chances))
        first, last = self._firsts[skill], self._firsts[skill + 1] - 1
        leader = last if weights[last] > weights[first] else first
        status = OUTSIDE if unknown > chances[skill] or statuses[first] != OK else OK
        status = REJECTED if rejected else RESTARTED if restarted else status
        made = Mixture(self._spreads, self._names, answers, weights, phases, probabilities, leader)
        return weights.dot(answers), target_phases[leader], phases[leader], status, made


def _one_skill(model: Model) -> Recogniser:
    """It has no stride, so it is never used; but it lets one compiled blend serve every model."""
    home = np.zeros(len(model.response_names))
    return Recogniser((np.zeros((2, 2)),), (np.ones(2),), (0,), 0.0, 0.0, 1.0, home, 0.0)


def _at_rest(model: Model, known: Recogniser) -> Mixer:
    point, count = np.zeros(len(model.target_names)), len(model.skills)
    rows = [
        (s.rest, s.near, s.far) if (s := each.swing) else (point, 0, 0) for each in model.skills
    ]
    swings = Swings(*(np.array(column, float) for column in zip(*rows, strict=True)))
    chains, shares = chains_of(known), np.append(np.full(count, 1 / count), 0.0)
    state = Mix(-math.inf, Stride(point, point, 0.0), undecided(chains), shares, shares)
    return Mixer(swings, chains, known.stride, known.patience, known.speed, state)
