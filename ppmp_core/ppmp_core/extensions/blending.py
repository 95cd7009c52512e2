"""One reference from those of several primitives, by how likely each is to be the one meant."""

import math
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.compiling import compilable
from ppmp_core.extensions.recognition import (
    Belief,
    Recogniser,
    Stride,
    Tracks,
    revise,
    stride_on,
    tracks_of,
    undecided,
)
from ppmp_core.model import Model
from ppmp_core.vectors import distance, joined, norm, times

CHOOSING, GIVING_UP = 0.1, 0.35
"""Time constants of two filters in series, between skills and toward home [s]. A tracker's jump
looks like an unknown motion, so that takes longer."""
LONGEST_STEP = 0.1
"""After a gap, the weights go on as if only this long had passed [s]."""


_UNUSED = Recogniser((np.zeros((2, 2)),), (np.ones(2),), (0,), 1.0, 1.0, 1.0, np.zeros(0), 1.0)


class Swings(NamedTuple):
    """For each skill; without a swing, ``far`` is 0."""

    rest: Array
    near: Array
    far: Array


class Mixing(NamedTuple):
    """Without a ``stride``, there is one skill and nothing to recognise."""

    swings: Swings
    tracks: Tracks
    stride: float
    patience: float
    home: Array
    speed: float


class Mix(NamedTuple):
    """After an observation.

    Attributes:
        eager: Each skill's share, and last that of home, after the first filter.
        shares: After the second.
        weights: Of each primitive, and last of home.
    """

    time: float
    stride: Stride
    belief: Belief
    eager: Array
    shares: Array
    weights: Array


@compilable
def blend(rules: Mixing, last: Mix, time: float, point: Array, answers: Array) -> Mix:
    """``answers`` has a row for each primitive, and a last one for home."""
    gates = _gates(rules.swings, point)
    stride, belief, eager, shares = last.stride, last.belief, last.eager, last.shares
    if rules.stride:
        first, dt = last.time == -math.inf, min(max(time - last.time, 0.0), LONGEST_STEP)
        if first:
            stride = Stride(point.copy(), stride.heading, 0.0)
        else:
            stride = stride_on(rules.stride, rules.patience, stride, dt, point.copy())
        if not stride.waited:
            belief = revise(rules.tracks, belief, stride)
        wanted = joined(belief.skills / belief.skills.sum(), np.full(1, belief.unknown))
        if first:
            eager = shares = wanted
        else:
            taken = np.full(len(wanted), 1 - math.exp(-dt / CHOOSING))
            taken[-1] = 1 - math.exp(-dt / GIVING_UP)
            change = taken * (wanted - eager)
            moves = _weights(rules.swings, gates, eager + change)
            moved = norm(times(answers.T, moves - _weights(rules.swings, gates, eager)))
            eager = eager + change * min(rules.speed * dt / max(moved, 1e-300), 1.0)
            shares = shares + taken * (eager - shares)
    return Mix(time, stride, belief, eager, shares, _weights(rules.swings, gates, shares))


@compilable
def leading(swings: Swings, mix: Mix) -> tuple[int, int]:
    """Of the likeliest skill's primitives: the first, and the one with the most weight."""
    skill = int(mix.belief.skills.argmax())
    first = skill + int(np.count_nonzero(swings.far[:skill]))
    swinging = swings.far[skill] > 0 and mix.weights[first + 1] > mix.weights[first]
    return first, first + 1 if swinging else first


@compilable
def _gates(swings: Swings, point: Array) -> Array:
    """How much of each skill is its swing."""
    gates = np.zeros(len(swings.far))
    for skill in range(len(gates)):
        if swings.far[skill]:
            out = distance(point, swings.rest[skill]) - swings.near[skill]
            part = min(max(out / (swings.far[skill] - swings.near[skill]), 0.0), 1.0)
            gates[skill] = part * part * (3 - 2 * part)
    return gates


@compilable
def _weights(swings: Swings, gates: Array, shares: Array) -> Array:
    weights, row = np.empty(len(shares) + np.count_nonzero(swings.far)), 0
    for skill in range(len(gates)):
        share = shares[skill] * (1 - shares[-1])
        weights[row] = share * (1 - gates[skill])
        if swings.far[skill]:
            row += 1
            weights[row] = share * gates[skill]
        row += 1
    weights[row] = shares[-1]
    return weights


def mixing(model: Model) -> Mixing:
    """Every model gives rules of the same types, so that one compiled blend serves all."""
    point = np.zeros(len(model.target_names))
    rows = [
        (s.rest, s.near, s.far) if (s := each.swing) else (point, 0, 0) for each in model.skills
    ]
    swings = Swings(*(np.array(column, float) for column in zip(*rows, strict=True)))
    if known := model.recogniser:
        return Mixing(
            swings, tracks_of(known), known.stride, known.patience, known.home, known.speed
        )
    return Mixing(swings, tracks_of(_UNUSED), 0.0, 0.0, np.zeros(len(model.response_names)), 0.0)


def unmixed(rules: Mixing) -> Mix:
    """Before any observation."""
    count, point = len(rules.swings.rest), 0 * rules.swings.rest[0]
    shares, stride = np.append(np.full(count, 1 / count), 0.0), Stride(point, point, 0.0)
    weights = _weights(rules.swings, np.zeros(count), shares)
    return Mix(-math.inf, stride, undecided(rules.tracks), shares, shares, weights)
