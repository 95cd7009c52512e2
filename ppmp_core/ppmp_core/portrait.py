"""The probabilistic phase portrait, and conditioning it on the target (equations 2 to 6)."""

import math
import struct
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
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
        self._whiten = _affine(whiten, mean[:, :targets], 0.0)

        # One product gives the response, and all that tells whether it needs any more care: its
        # offset in deviations, its place between the limits, and the target's offset.
        total = np.sqrt(np.trace(covariance[:, n:, n:], axis1=1, axis2=2)) + 1e-100
        offset = _affine(predict[:, :, :n] / total[:, None, None], mean[:, :n], 0.0)
        low, high = np.maximum(self._free[0], -1e9), np.minimum(self._free[1], 1e9)
        half = np.maximum(high - low, 1e-100)[:, None] / 2
        place = _affine(predict[:, :, :n], mean[:, :n], mean[:, n:] - (low + high) / 2) / half
        unusual = _affine(np.pad(whiten, ((0, 0), (0, 0), (0, n - targets))), mean[:, :n], 0.0)
        maps = np.concatenate([predict, offset, place, unusual], axis=1)
        self._maps = list(np.concatenate([maps, grid.following(maps) - maps], axis=1))
        self._responses = len(lower)

        # Reused buffers: making arrays would cost more than the arithmetic.
        self._inputs = bytearray(8 * (n + 3))
        self._pack = struct.Struct(f"{n + 3}d").pack_into
        self._point, self._blend = np.split(np.frombuffer(self._inputs), [n + 1])
        self._pair = np.empty((2, maps.shape[1]))
        self._flat = self._pair.ravel()

    def mean(self, phase: float, context: list[float]) -> tuple[Array, bool]:
        """μ_q|x, saturated smoothly; and whether the target is far from the whole portrait."""
        index, fraction = self._grid.locate(phase)
        self._pack(self._inputs, 0, *context, 1.0, 1.0, fraction)
        self._maps[index].dot(self._point, self._flat)
        value, size = self._blend.dot(self._pair), self._responses
        response, checks = value[:size], value[size:].tolist()
        # A robot that leads or lags sees the target far from its own phase's mean. That is usual.
        outside = math.hypot(*checks[2 * size :]) > self._radius and not self.is_near(context)
        distance, places = math.hypot(*checks[:size]), checks[size : 2 * size]
        if distance > LINEAR:
            kept = LINEAR + BEND * math.tanh((distance - LINEAR) / BEND)
            prior = self._interpolate(self._means, phase)
            return self._within_limits(prior + kept / distance * (response - prior)), outside
        if max(places) > 1 or min(places) < -1:
            return self._within_limits(response), outside
        return response, outside

    def is_near(self, context: list[float]) -> bool:
        """Whether the target is usual at any phase."""
        offsets = self._whiten @ [*context[: self._whiten.shape[1]], 1.0]
        return bool((offsets * offsets).sum(axis=1).min() <= self._radius**2)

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
