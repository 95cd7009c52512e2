"""Evenly spaced phases, on which functions of phase are stored and interpolated."""

import math

import numpy as np

from ppmp_core.base.arrays import Array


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

    def locate(self, phase: float) -> tuple[int, float]:
        """The node at or before a phase in range, and the fraction of the way to the next."""
        position = (phase - self.start) / self.spacing
        index = int(position)
        return index % self.size, position - index

    def log_kernel(self, phases: Array, width: float) -> Array:
        """Log of a bump of ``width`` [rad] round each node (von Mises or Gaussian), per phase."""
        offset = phases[:, None] - self.nodes
        return (np.cos(offset) - 1 if self.cyclic else -0.5 * offset**2) / width**2
