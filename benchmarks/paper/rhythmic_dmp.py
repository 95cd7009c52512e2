"""A rhythmic dynamical movement primitive for the leg, and its re-planning by PI^BB."""

import math

import numpy as np

from paper.leg import PERIOD, SEGMENT, foot, gait
from ppmp_core.arrays import Array
from ppmp_core.method.coupling import basis
from ppmp_learning import PIBB

BASES, SAMPLES = 8, 10
ALPHA = 25.0
RATE = math.tau / PERIOD
STYLE_COST = 0.01
"""Per rad² from the demonstrated gait, against 1 per m² of the footstep's miss."""
_PHASES = np.linspace(0, math.tau, 32, endpoint=False)


class RhythmicDMP:
    """ÿ / Ω² = α (α/4 (g + ψ(φ) w - y) - ẏ / Ω), with φ = Ω t and a column of w for each joint.

    The limit cycle is linear in w, so the optimiser's roll-outs are one matrix product.
    """

    def __init__(self) -> None:
        harmonic = np.arange(len(_PHASES) // 2 + 1)[:, None]
        gain = (1 + 2j * harmonic / ALPHA) ** -2
        self._cycle = np.fft.irfft(gain * np.fft.rfft(basis(_PHASES, BASES, True), axis=0), axis=0)
        self._shown = gait(_PHASES / RATE, 0.0)
        self._goal = self._shown.mean(axis=0)
        self.demonstrated = np.linalg.lstsq(self._cycle, self._shown - self._goal, rcond=None)[0]
        self.position, self._velocity = self._shown[0].copy(), np.zeros(3)

    def step(self, time: float, dt: float, weights: Array) -> None:
        pull = self._goal + basis(np.array([RATE * time]), BASES, True)[0] @ weights - self.position
        self._velocity += dt * RATE * ALPHA * (RATE * ALPHA / 4 * pull - self._velocity)
        self.position += dt * self._velocity

    def plan(self, start: Array, footstep: Array, iterations: int, seed: int) -> Array:
        """Exploration starts as large as the miss, and has all but faded by the last iteration."""
        miss = math.dist(foot(self._goal + self._cycle[0] @ start), footstep)
        decay = max(0.02 ** (1 / iterations), 0.8)
        optimiser = PIBB(start.ravel(), miss / (2 * SEGMENT), decay=decay, seed=seed)
        for _ in range(iterations):
            candidates = optimiser.ask(SAMPLES)
            cycles = self._goal + self._cycle @ candidates.reshape(SAMPLES, BASES, 3)
            misses = ((foot(cycles[:, 0]) - footstep) ** 2).sum(axis=1)
            style = ((cycles - self._shown) ** 2).sum(axis=2).mean(axis=1)
            optimiser.tell(candidates, misses + STYLE_COST * style)
        return optimiser.mean.reshape(BASES, 3)
