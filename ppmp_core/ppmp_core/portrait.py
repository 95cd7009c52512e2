"""The probabilistic phase portrait, and conditioning it on the target (equations 2 to 6)."""

import math
import struct
from dataclasses import dataclass
from functools import partial
from operator import mul

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.grid import Grid

MARGIN = 2.0
"""A target is unusual this many deviations beyond a typical one's √dimensions."""

LINEAR, BEND = 2.5, 1.5
"""A response is linear out to this many of its deviations, and saturates within so many more."""

LIMIT_ZONE = 0.02
"""A response bends away from a limit within this fraction of its range."""


@dataclass(frozen=True, eq=False)
class Portrait:
    """A joint Gaussian over (context x, response q) at each node of a phase grid.

    Attributes:
        cyclic: Whether the grid goes round.
        given: How many leading dimensions are conditioned on. The target's come first.
        mean: Shape (nodes, dimensions).
        covariance: Already regularised, shape (nodes, dimensions, dimensions).
        tolerance: A deviation of the target, in its unit, that is never taken as unusual.
        calibration: Multiplies Σ_q|x, so that its 95% region holds 95% of held-out responses.
    """

    cyclic: bool
    given: int
    mean: Array
    covariance: Array
    tolerance: float
    calibration: float = 1.0


def regress(mean: Array, covariance: Array, given: int) -> Array:
    """Per node, the matrix that takes (x, 1) to μ_q|x; shape (nodes, responses, given + 1)."""
    gain = np.linalg.solve(covariance[:, :given, :given], covariance[:, :given, given:])
    return _affine(gain.transpose(0, 2, 1).astype(float), mean[:, :given], mean[:, given:])


def remaining(covariance: Array, predict: Array) -> Array:
    """Per node, Σ_q|x, given what ``regress`` returned."""
    given = predict.shape[2] - 1
    return covariance[:, given:, given:] - predict[:, :, :given] @ covariance[:, :given, given:]


def _affine(gain: Array, origin: Array, value: Array | float) -> Array:
    """The map x → value + gain (x - origin), as one matrix per node."""
    return np.concatenate([gain, (value - (gain @ origin[..., None])[..., 0])[..., None]], axis=2)


class Conditioner:
    """P(q | x) at any phase, from gains computed once and interpolated between nodes."""

    def __init__(self, portrait: Portrait, targets: int, lower: Array, upper: Array) -> None:
        """The mean stays between ``lower`` and ``upper``. ``targets`` is the target's size."""
        n, mean, covariance = portrait.given, portrait.mean, portrait.covariance
        self._grid = grid = Grid(len(mean), portrait.cyclic)
        self._radius = math.sqrt(targets) + MARGIN
        span = upper - lower
        self._zone = np.maximum(LIMIT_ZONE * np.where(np.isfinite(span), span, 1.0), 1e-100)
        self._limits, self._free = (lower, upper), (lower + self._zone, upper - self._zone)

        predict = regress(mean, covariance, n)
        self._means = mean[:, n:], grid.following(mean[:, n:])
        spread = portrait.calibration * remaining(covariance, predict)
        self._covariances = spread, grid.following(spread)
        usual = covariance[:, :targets, :targets] + portrait.tolerance**2 * np.eye(targets)
        whiten = np.linalg.inv(np.linalg.cholesky(usual))
        self._whiten = _affine(whiten, mean[:, :targets], 0.0).reshape(-1, targets + 1)
        self._nearest: list[list[float]] = self._whiten[:targets].tolist()

        # One product gives the prior, the offset from it, and all that tells whether their sum
        # needs any more care: its place between the limits, its spread, and the target's offset.
        gain, origin, prior = predict[:, :, :n], mean[:, :n], mean[:, n:]
        low, high = np.maximum(self._free[0], -1e9), np.minimum(self._free[1], 1e9)
        place = _affine(gain, origin, prior - (low + high) / 2)
        place /= np.maximum(high - low, 1e-100)[:, None] / 2
        total = np.sqrt(np.trace(covariance[:, n:, n:], axis1=1, axis2=2)) + 1e-100
        parts = [
            _affine(0 * gain, origin, prior),
            _affine(gain, origin, 0.0),
            place,
            -place,
            _affine(np.pad(whiten, ((0, 0), (0, 0), (0, n - targets))), origin, 0.0),
            _affine(0 * gain[:, :1], origin, total[:, None]),
        ]
        maps = np.concatenate(parts, axis=1)
        self._maps = list(np.concatenate([maps, grid.following(maps) - maps], axis=1))
        self._prior_is_free = bool(((low <= prior) & (prior <= high)).all())

        # Reused buffers: making arrays would cost more than the arithmetic.
        self._point, self._blend = np.ones(n + 1), np.ones(2)
        self._pack = partial(struct.Struct(f"{n}d").pack_into, self._point.data, 0)
        self._pair = np.empty((2, maps.shape[1]))
        self._flat, self._value = self._pair.ravel(), np.empty(maps.shape[1])
        self._parts = np.split(self._value, len(lower) * np.array([1, 2, 4]))

    def mean(self, phase: float, context: list[float]) -> tuple[Array, bool]:
        """μ_q|x, saturated smoothly; and whether the target is far from the whole portrait."""
        index, fraction = self._grid.locate(phase)
        self._pack(*context)
        self._blend[1] = fraction
        self._maps[index].dot(self._point, self._flat)
        self._blend.dot(self._pair, self._value)
        prior, offset, places, rest = self._parts
        unusual = rest.tolist()
        distance = math.sqrt(offset.dot(offset)) / unusual.pop()
        # A robot that leads or lags sees the target far from its own phase's mean. That is usual.
        outside = math.hypot(*unusual) > self._radius and not self.is_near(context)
        free = places.item(places.argmax()) <= 1.0  # far quicker than max
        if distance > LINEAR:
            offset *= (LINEAR + BEND * math.tanh((distance - LINEAR) / BEND)) / distance
            free = free and self._prior_is_free
        return prior + offset if free else self._within_limits(prior + offset), outside

    def is_near(self, context: list[float]) -> bool:
        """Whether the target is usual at any phase. The node that last fitted is tried first."""
        targets = len(self._nearest)
        point = [*context[:targets], 1.0]
        if math.hypot(*[sum(map(mul, row, point)) for row in self._nearest]) <= self._radius:
            return True
        squares = (self._whiten.dot(point) ** 2).reshape(-1, targets).sum(axis=1)
        node = squares.argmin()
        self._nearest = self._whiten[node * targets : (node + 1) * targets].tolist()
        return bool(squares[node] <= self._radius**2)

    def prior(self, phase: float) -> Array:
        """μ_q: the response when nothing is known of the target."""
        return self._within_limits(self._interpolate(self._means, phase))

    def covariance(self, phase: float) -> Array:
        """Σ_q|x, which does not depend on where the target is."""
        return self._interpolate(self._covariances, phase)

    def _within_limits(self, response: Array) -> Array:
        free = np.minimum(np.maximum(response, self._free[0]), self._free[1])
        bent = free + self._zone * np.tanh((response - free) / self._zone)
        return np.minimum(np.maximum(bent, self._limits[0]), self._limits[1])

    def _interpolate(self, values: tuple[Array, Array], phase: float) -> Array:
        index, fraction = self._grid.locate(phase)
        return (1 - fraction) * values[0][index] + fraction * values[1][index]
