"""How much of each primitive's reference to take, by how likely each is to be the one meant."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.recognition import Belief, Chains, Stride, revise, stride_on
from ppmp_core.jit.compiling import Kernel, compilable
from ppmp_core.jit.vectors import distance, norm, plus, total

CHOOSING, GIVING_UP = 0.1, 0.35
"""Time constants of two filters in series, between skills and toward home [s]. A tracker's jump
looks like an unknown motion, so that takes longer."""
LONGEST_STEP = 0.1
"""After a gap, the weights go on as if only this long had passed [s]."""


class Swings(NamedTuple):
    """For each skill; without a swing, ``far`` is 0."""

    rest: Array
    near: Array
    far: Array


class Mix(NamedTuple):
    """After an observation.

    Attributes:
        eager: Each skill's share, and last that of home, after the first filter.
        shares: After the second.
    """

    time: float
    stride: Stride
    belief: Belief
    eager: Array
    shares: Array


@dataclass(slots=True)
class Mixer:
    """Without a ``stride``, there is one skill and nothing to recognise."""

    swings: Swings
    chains: Chains
    stride: float
    patience: float
    speed: float
    state: Mix


@compilable
def blend(mixer: Mixer, time: float, point: Array, answers: Array) -> tuple[Array, Array]:
    """``answers`` has a row for each primitive, and a last one for home.

    Returns:
        The weight of each row; and the probability of each skill, and last of none.
    """
    swings, last = mixer.swings, mixer.state
    _, stride, belief, eager, shares = last
    first, dt = last.time == -math.inf, min(max(time - last.time, 0.0), LONGEST_STEP)
    if mixer.stride:
        if first:
            stride = Stride(point, stride.heading, 0.0)
        else:
            stride = stride_on(mixer.stride, mixer.patience, stride, dt, point)
        if not stride.waited:
            belief = revise(mixer.chains, belief, stride)
        wanted = _appended(belief.skills, 1 / total(belief.skills), belief.unknown)
        if first:
            eager = shares = wanted
        else:
            aim = _filtered(eager, wanted, dt)
            now, then = (weigh(swings, point, eager), weigh(swings, point, aim))
            moved = norm(_mixed(answers, plus(then, -1.0, now)))
            pace = min(mixer.speed * dt / max(moved, 1e-300), 1.0)
            eager = plus(eager, pace, plus(aim, -1.0, eager))
            shares = _filtered(shares, eager, dt)
    mixer.state = Mix(time, stride, belief, eager, shares)
    return weigh(swings, point, shares), _appended(belief.skills, 1.0, belief.unknown)


@compilable
def weigh(swings: Swings, point: Array, shares: Array) -> Array:
    """From the skills' shares to their primitives'. A swing takes over away from its rest."""
    weights, row = np.empty(2 * len(shares)), 0
    for skill in range(len(swings.far)):
        weights[row] = share = shares[skill] * (1 - shares[-1])
        if swings.far[skill]:
            out = distance(point, swings.rest[skill]) - swings.near[skill]
            part = min(max(out / (swings.far[skill] - swings.near[skill]), 0.0), 1.0)
            gate = part * part * (3 - 2 * part)
            weights[row], weights[row + 1] = share * (1 - gate), share * gate
            row += 1
        row += 1
    weights[row] = shares[-1]
    return weights[: row + 1]


@compilable
def _filtered(shares: Array, wanted: Array, dt: float) -> Array:
    change = plus(wanted, -1.0, shares)
    found = plus(shares, 1 - math.exp(-dt / CHOOSING), change)
    found[-1] = shares[-1] + (1 - math.exp(-dt / GIVING_UP)) * change[-1]
    return found


@compilable
def _mixed(answers: Array, weights: Array) -> Array:
    found = np.zeros(answers.shape[1])
    for row in range(len(weights)):
        found = plus(found, weights[row], answers[row])
    return found


@compilable
def _appended(values: Array, factor: float, last: float) -> Array:
    found = np.empty(len(values) + 1)
    for index in range(len(values)):
        found[index] = factor * values[index]
    found[-1] = last
    return found


@compilable
def _make(fields: Any) -> Mixer:
    return Mixer(*fields)


@compilable
def _read(mixer: Mixer) -> tuple[Mix]:
    return (mixer.state,)


BLENDING = Kernel(_make, blend, _read, ("state",), (0.0, np.zeros(1), np.zeros((2, 2))))
