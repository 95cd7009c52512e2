"""The probabilistic phase portrait, and conditioning it on the target (equations 2 to 6)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.jit.compiling import compilable
from ppmp_core.jit.vectors import between, norm, plus, times_from
from ppmp_core.method.phase import locate, value_at

LINEAR, BEND = 2.5, 1.5
"""A response is linear out to this many of its deviations, and saturates within so many more."""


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


class Conditional(NamedTuple):
    """A portrait with all that conditioning needs computed once, at each node.

    Attributes:
        context: μ_x.
        response: μ_q.
        gain: Σ_qx Σ_xx⁻¹.
        deviation: The response's, √(trace Σ_qq).
    """

    context: Array
    response: Array
    gain: Array
    deviation: Array
    cyclic: bool


def conditional(portrait: Portrait) -> Conditional:
    n, mean, covariance = portrait.given, portrait.mean, portrait.covariance
    deviation = np.sqrt(np.trace(covariance[:, n:, n:], axis1=1, axis2=2)) + 1e-100
    parts = mean[:, :n], mean[:, n:], gains(covariance, n), deviation
    context, response, gain, deviation = (np.array(part, float, order="C") for part in parts)
    return Conditional(context, response, gain, deviation, bool(portrait.cyclic))


def gains(covariance: Array, given: int) -> Array:
    """Σ_qx Σ_xx⁻¹ at each node, of shape (nodes, responses, given)."""
    sigma_xx, sigma_xq = covariance[:, :given, :given], covariance[:, :given, given:]
    return np.linalg.solve(sigma_xx, sigma_xq).transpose(0, 2, 1).astype(float)


def remaining(covariance: Array, gain: Array) -> Array:
    """Σ_q|x = Σ_qq - Σ_qx Σ_xx⁻¹ Σ_xq at each node. It does not depend on where the target is."""
    given = gain.shape[2]
    return covariance[:, given:, given:] - gain @ covariance[:, :given, given:]


def region_95(dimensions: int) -> float:
    """The squared Mahalanobis distance of the edge of a Gaussian's 95% region."""
    from scipy.special import chdtri  # not at the top: a running policy needs only NumPy

    return float(chdtri(dimensions, 0.05))


@compilable
def condition(nodes: Conditional, phase: float, x: Array) -> Array:
    """μ_q|x = μ_q + Σ_qx Σ_xx⁻¹ (x - μ_x) at φ_robot, interpolated between two nodes."""
    place = here, there, fraction = locate(phase, len(nodes.response), nodes.cyclic)
    mean = between(nodes.response[here], nodes.response[there], fraction)
    offset = between(
        times_from(nodes.gain[here], x, nodes.context[here]),
        times_from(nodes.gain[there], x, nodes.context[there]),
        fraction,
    )
    deviations = norm(offset) / value_at(nodes.deviation, place)
    share = 1.0
    if deviations > LINEAR:  # a Gaussian would extrapolate without bound
        share = (LINEAR + BEND * math.tanh((deviations - LINEAR) / BEND)) / deviations
    return plus(mean, share, offset)


class Spread:
    """Σ_q|x at any phase, calibrated."""

    def __init__(self, portrait: Portrait) -> None:
        gain, self._cyclic = gains(portrait.covariance, portrait.given), portrait.cyclic
        self._nodes = portrait.calibration * remaining(portrait.covariance, gain)

    def at(self, phase: float) -> Array:
        here, there, fraction = locate(phase, len(self._nodes), self._cyclic)
        return between(self._nodes[here], self._nodes[there], fraction)
