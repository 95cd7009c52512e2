"""Keeps a response within its limits, and bends it away from them so that it has no corner."""

from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.jit.compiling import compilable
from ppmp_core.jit.vectors import distance

ZONE = 0.02
"""A response bends away from a limit within this fraction of its range."""


class SoftLimits(NamedTuple):
    """A response is free from ``low`` to ``high``, which are a ``zone`` inside its limits."""

    lower: Array
    upper: Array
    low: Array
    high: Array
    zone: Array


def soft_limits(lower: Array, upper: Array) -> SoftLimits:
    lower, upper = np.array(lower, float), np.array(upper, float)
    zone = np.maximum(ZONE * np.where(np.isfinite(upper - lower), upper - lower, 1.0), 1e-100)
    return SoftLimits(lower, upper, lower + zone, upper - zone, zone)


@compilable
def saturate(limits: SoftLimits, response: Array) -> Array:
    free = clip(response, limits.low, limits.high)
    if not distance(free, response):
        return response
    bent = free + limits.zone * np.tanh((response - free) / limits.zone)
    return clip(bent, limits.lower, limits.upper)


@compilable
def clip(values: Array, lower: Array, upper: Array) -> Array:
    return np.minimum(np.maximum(values, lower), upper)
