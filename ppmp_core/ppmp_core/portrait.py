"""The probabilistic phase portrait, and conditioning it on the target (equations 2 to 6)."""

import math
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.grid import Grid

MARGIN = 2.0
"""A target is unusual this many deviations beyond a typical one's √dimensions."""

LINEAR, BEND = 2.5, 1.5
"""A response is linear out to this many of its deviations, and saturates within so many more."""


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
        # The root of gainᵀ gain gives the length of the response's offset in n rows.
        gain, total = predict[:, :, :n], np.trace(covariance[:, n:, n:], axis1=1, axis2=2)
        squares, axes = np.linalg.eigh(
            gain.transpose(0, 2, 1) @ gain / (total[:, None, None] + 1e-200)
        )
        length = axes * np.sqrt(np.maximum(squares, 0))[:, None] @ axes.transpose(0, 2, 1)
        offset = _affine(length, mean[:, :n], np.zeros_like(mean[:, :n]))
        maps = np.concatenate([self._whiten, offset, predict], axis=1)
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
        n = self._targets
        response, lengths = value[2 * n :], value[: 2 * n].tolist()
        # A robot that leads or lags sees the target far from its own phase's mean. That is usual.
        outside = math.hypot(*lengths[:n]) > self._radius and not self.is_near(target)
        distance = math.hypot(*lengths[n:])
        if distance <= LINEAR:
            return response, outside
        kept = LINEAR + BEND * math.tanh((distance - LINEAR) / BEND)
        prior = self.prior(phase)
        return prior + kept / distance * (response - prior), outside

    def is_near(self, target: list[float]) -> bool:
        """Whether the target is usual at any phase."""
        return bool(np.linalg.norm(self._whiten @ [*target, 1.0], axis=1).min() <= self._radius)

    def prior(self, phase: float) -> Array:
        """μ_q: the response when nothing is known of the target."""
        return self._interpolate(self._means, phase)

    def covariance(self, phase: float) -> Array:
        """Σ_q|x, which does not depend on where the target is."""
        return self._interpolate(self._covariances, phase)

    def _interpolate(self, values: tuple[Array, Array], phase: float) -> Array:
        index, fraction = self._grid.locate(phase)
        return (1 - fraction) * values[0][index] + fraction * values[1][index]
