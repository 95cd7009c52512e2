"""The probabilistic phase portrait, and conditioning it on the target (equations 2 to 6)."""

import math
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.grid import Grid

MARGIN = 2.0
"""Deviations beyond a typical target's √dimensions at which saturation starts; and its depth."""


@dataclass(frozen=True, eq=False)
class Portrait:
    """A joint Gaussian over (target x, response q) at each node of a phase grid.

    Attributes:
        cyclic: Whether the grid goes round.
        targets: How many leading dimensions are the target's.
        mean: Shape (nodes, dimensions).
        covariance: Already regularised, shape (nodes, dimensions, dimensions).
        tolerance: A deviation of the target, in its unit, that is never taken as unusual.
    """

    cyclic: bool
    targets: int
    mean: Array
    covariance: Array
    tolerance: float


def regress(mean: Array, covariance: Array, targets: int) -> Array:
    """Per node, the matrix that takes (x, 1) to μ_q|x; shape (nodes, responses, targets + 1)."""
    gain = np.linalg.solve(covariance[:, :targets, :targets], covariance[:, :targets, targets:])
    return _affine(gain.transpose(0, 2, 1).astype(float), mean[:, :targets], mean[:, targets:])


def _affine(gain: Array, origin: Array, value: Array) -> Array:
    """The map x → value + gain (x - origin), as one matrix per node."""
    return np.concatenate([gain, value[..., None] - gain @ origin[..., None]], axis=2)


class Conditioner:
    """P(q | x) at any phase, from gains computed once and interpolated between nodes."""

    def __init__(self, portrait: Portrait) -> None:
        n, mean, covariance = portrait.targets, portrait.mean, portrait.covariance
        self._grid = grid = Grid(len(mean), portrait.cyclic)
        self._targets = n
        self._radius = math.sqrt(n) + MARGIN

        predict = regress(mean, covariance, n)
        spread = covariance[:, :n, :n] + portrait.tolerance**2 * np.eye(n)
        whiten = np.linalg.inv(np.linalg.cholesky(spread))
        self._whiten = _affine(whiten, mean[:, :n], np.zeros_like(mean[:, :n]))
        # One product gives both the target's offset in deviations and the response.
        maps = np.concatenate([self._whiten, predict], axis=1)
        self._maps = list(np.stack([maps, grid.following(maps) - maps], axis=1))
        self._means = mean[:, n:], grid.following(mean[:, n:])
        remaining = covariance[:, n:, n:] - predict[:, :, :n] @ covariance[:, :n, n:]
        self._covariances = remaining, grid.following(remaining)

    def mean(self, phase: float, target: list[float]) -> tuple[Array, bool]:
        """μ_q|x, saturated smoothly; and whether the target is far from the whole portrait."""
        index, fraction = self._grid.locate(phase)
        point = np.array([*target, 1.0])
        value, rise = self._maps[index] @ point
        value += fraction * rise
        response = value[self._targets :]
        distance = math.hypot(*value[: self._targets].tolist())
        if distance <= self._radius:
            return response, False
        kept = self._radius + MARGIN * math.tanh((distance - self._radius) / MARGIN)
        prior = self.prior(phase)
        # A robot that leads or lags sees the target far from its own phase's mean. That is usual.
        nearest = np.linalg.norm(self._whiten @ point, axis=1).min()
        return prior + kept / distance * (response - prior), bool(nearest > self._radius)

    def prior(self, phase: float) -> Array:
        """μ_q: the response when nothing is known of the target."""
        return self._interpolate(self._means, phase)

    def covariance(self, phase: float) -> Array:
        """Σ_q|x, which does not depend on where the target is."""
        return self._interpolate(self._covariances, phase)

    def _interpolate(self, values: tuple[Array, Array], phase: float) -> Array:
        index, fraction = self._grid.locate(phase)
        return (1 - fraction) * values[0][index] + fraction * values[1][index]
