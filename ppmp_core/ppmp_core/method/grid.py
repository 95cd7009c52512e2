"""Evenly spaced phases, on which functions of phase are stored and interpolated."""

import math

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.jit.compiling import compilable


class Grid:
    """``size`` nodes: round the circle from -π for a cycle, from 0 to π inclusive for a stroke."""

    def __init__(self, size: int, cyclic: bool) -> None:
        self.size, self.cyclic = size, cyclic
        self.start = -math.pi if cyclic else 0.0
        self.spacing = math.tau / size if cyclic else math.pi / (size - 1)

    @property
    def nodes(self) -> Array:
        return self.start + self.spacing * np.arange(self.size, dtype=float)

    def following(self, values: Array) -> Array:
        """Each node's next value along axis 0; after the last comes the first, or the last."""
        return np.concatenate([values[1:], values[:1] if self.cyclic else values[-1:]])

    def log_kernel(self, phases: Array, width: float) -> Array:
        """Log of a bump of ``width`` [rad] round each node (von Mises or Gaussian), per phase."""
        offset = phases[:, None] - self.nodes
        return (np.cos(offset) - 1 if self.cyclic else -0.5 * offset**2) / width**2


Place = tuple[int, int, float]
"""The node at or before a phase, the next node, and the fraction of the way between them."""


@compilable
def locate(phase: float, size: int, cyclic: bool) -> Place:
    position = (phase + math.pi) / (math.tau / size) if cyclic else phase / (math.pi / (size - 1))
    node = int(position)
    return node % size, (node + 1) % size if cyclic else min(node + 1, size - 1), position - node


@compilable
def value_at(values: Array, place: Place) -> float:
    """Interpolate a number that is given at each node."""
    here = float(values[place[0]])
    return here + place[2] * (float(values[place[1]]) - here)
