"""Which skill the target's motion belongs to: a hidden Markov model of the demonstrated paths.

Each path is a chain of states, a stride apart. The belief is a probability of being in each state.
It is revised at each stride of the target and not at each sample, so it depends neither on the
tracker's rate nor much on the pace.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array, Counts
from ppmp_core.jit.compiling import compilable
from ppmp_core.jit.vectors import (
    joined,
    norm,
    plus,
    plus_repeated,
    scaled,
    squared_distances,
    sums,
    times_banded,
    total,
)

ROUNDS = 3
"""In a stride the belief moves on by one state on average, and by at most so many."""
SKIP, SWITCH, STRAY = 0.03, 1e-3, 2e-5
"""The chances in a stride of going elsewhere in the skill, to any skill, and to none."""
RESTART, RECOVER = 0.5, 0.05
"""The chances of beginning anew from a rest, and of coming back from an unknown motion."""

HEADING = 0.7
"""How far the unit vectors of two like headings are apart, as a standard deviation."""
UNLIKE = 3.0
"""A motion is like no skill if it stays this many standard deviations from every chain."""


@dataclass(frozen=True, eq=False)
class Recogniser:
    """What was demonstrated, chain by chain.

    Attributes:
        states: For each chain, rows of a position and a heading.
        resting: For each chain, whether each state is at its skill's rest.
        owners: Each chain's skill, by its index, in rising order.
        stride: In the target's unit.
        patience: A target that has not made a stride in this time counts as if it had [s].
        spread: How far the positions of two like motions are apart, as a standard deviation.
        home: The response to an unknown motion.
        speed: A change of mind moves the response no faster than this.
    """

    states: tuple[Array, ...]
    resting: tuple[Array, ...]
    owners: tuple[int, ...]
    stride: float
    patience: float
    spread: float
    home: Array
    speed: float


class Chains(NamedTuple):
    """A recogniser, ready to run. All chains are joined end to end.

    Attributes:
        states: A column for each, in standard deviations.
        counts: How many are each skill's.
        onward: Row k has the share of the belief k states back that comes to each in a stride.
        leaving: The share that begins anew in a stride.
        entry: A belief that is even over the skills, and over the states in which each may begin.
        scales: Take a position and a heading to standard deviations.
    """

    states: Array
    counts: Counts
    onward: Array
    leaving: Array
    entry: Array
    scales: Array


class Belief(NamedTuple):
    """``states`` and ``unknown`` sum to one; ``skills`` has the sum of each one's states."""

    states: Array
    unknown: float
    skills: Array


class Stride(NamedTuple):
    """Where the last one ended, its heading, and the time since [s]."""

    end: Array
    heading: Array
    waited: float


def chains_of(recogniser: Recogniser) -> Chains:
    states, resting = np.vstack(recogniser.states), np.concatenate(recogniser.resting)
    lengths = [len(each) for each in recogniser.states]
    counts = np.bincount(np.repeat(recogniser.owners, lengths))
    moves = np.full(len(states), 1 / ROUNDS)
    moves[np.cumsum(lengths) - 1] = 0
    leaving, onward = RESTART * resting, np.zeros((ROUNDS + 1, len(states)))
    onward[0] = (1 - SKIP) * (1 - leaving)
    for _ in range(ROUNDS):
        onward += np.roll(moves * onward, 1, axis=(0, 1)) - moves * onward
    starts = np.where(sums(resting, counts).repeat(counts) > 0, resting, 1.0)
    entry = starts / sums(starts, counts).repeat(counts) / len(counts)
    scales = 1 / np.repeat([recogniser.spread, HEADING], states.shape[1] // 2)
    return Chains((scales * states).T.copy(), counts, onward, leaving, entry, scales)


def undecided(chains: Chains) -> Belief:
    anywhere = 1 / (len(chains.counts) * chains.counts)
    states = plus_repeated(chains.entry, anywhere, chains.counts) / 2
    return Belief(states, 0.0, sums(states, chains.counts))


@compilable
def stride_on(length: float, patience: float, last: Stride, dt: float, point: Array) -> Stride:
    """A stride has just ended if ``waited`` is 0. The heading of a slow target is short."""
    moved = plus(point, -1.0, last.end)
    if norm(moved) < length and last.waited + dt < patience:
        return Stride(last.end, last.heading, last.waited + dt + 1e-12)
    return Stride(point, scaled(1 / max(norm(moved), length), moved), 0.0)


@compilable
def revise(chains: Chains, last: Belief, stride: Stride) -> Belief:
    """Move the belief along its chains, and weigh each state by how like the stride it is."""
    counts, leaving = chains.counts, sums(chains.leaving * last.states, chains.counts)
    anywhere = SKIP * (last.skills - leaving) + (SWITCH + RECOVER * last.unknown) / len(counts)
    moved = plus_repeated(times_banded(chains.onward, last.states), anywhere / counts, counts)
    squares = squared_distances(chains.states, chains.scales * joined(stride.end, stride.heading))

    # By Student's t, so that one jump decides nothing.
    states = 6**3 * (moved + total(leaving) * chains.entry) / (6 + squares) ** 3
    unknown = ((1 - RECOVER) * last.unknown + STRAY) / (1 + UNLIKE**2 / 6) ** 3
    skills = sums(states, counts) + 1e-300
    scale = 1 / (total(skills) + unknown)
    return Belief(scaled(scale, states), scale * unknown, scaled(scale, skills))
