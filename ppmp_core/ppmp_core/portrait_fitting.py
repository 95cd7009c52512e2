"""Estimate a portrait from samples labelled with their phase.

Everything works on second moments per grid node. They add, so a fold of the cross-validation is
a subtraction, and the cost grows linearly with the samples.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.grid import Grid
from ppmp_core.portrait import Portrait, regress

NODES = 64
TOLERANCE = 0.15
"""A target this near the demonstrations, as a fraction of their extent, is never unusual."""

RESPONSE_FLOOR = 0.02
"""The least deviation of a response, as a fraction of its spread over the whole motion."""


@dataclass(frozen=True)
class Regularisation:
    """How much a portrait is smoothed.

    Attributes:
        width: Samples this near a node in phase share in its Gaussian [rad].
        ridge: Deviation added to Σ_xx, as a fraction of the target's extent.
    """

    width: float
    ridge: float


CANDIDATES = tuple(
    Regularisation(*pair) for pair in product((0.05, 0.1, 0.2, 0.4), (0.02, 0.05, 0.1, 0.2))
)
UNVALIDATED = Regularisation(width=0.1, ridge=0.1)
"""For a single demonstration, which leaves nothing to validate on."""


class PortraitFitter:
    """Fits portraits to one set of samples, under any labelling with phases."""

    def __init__(self, samples: Array, folds: Array, targets: int, cyclic: bool) -> None:
        """``samples`` has rows (x, q); ``folds`` numbers the group that each is left out with."""
        self._grid = Grid(NODES, cyclic)
        self._targets = targets
        self._origin = samples.mean(axis=0)
        self._rows = np.column_stack([samples - self._origin, np.ones(len(samples))])
        self._folds = [folds == fold for fold in np.unique(folds)]
        self._variance = samples.var(axis=0)
        self._extent = float(np.sqrt(self._variance[:targets].sum()))

    def fit(self, phases: Array, regularisation: Regularisation) -> Portrait:
        moments = self._moments(phases, self._rows)
        mean, covariance = self._gaussians(moments, regularisation.width)
        covariance += self._floor(regularisation.ridge)
        return Portrait(
            self._grid.cyclic,
            self._targets,
            mean + self._origin,
            covariance,
            TOLERANCE * self._extent,
        )

    def held_out_errors(self, phases: Array, candidates: Sequence[Regularisation]) -> Array:
        """The RMS error of the response on left-out folds, for each candidate."""
        n = self._targets
        given = [*range(n), -1]
        per_fold = [self._moments(phases[fold], self._rows[fold]) for fold in self._folds]
        errors = np.zeros(len(candidates))
        for index, held in enumerate(per_fold):
            rest = np.sum(per_fold[:index] + per_fold[index + 1 :], axis=0)
            widths = {candidate.width for candidate in candidates}
            gaussians = {width: self._gaussians(rest, width) for width in widths}
            xx, qx = held[:, given][:, :, given], held[:, n:-1][:, :, given]
            qq = np.trace(held[:, n:-1, n:-1], axis1=1, axis2=2).sum()
            for column, candidate in enumerate(candidates):
                mean, covariance = gaussians[candidate.width]
                predict = regress(mean, covariance[:, :n] + self._floor(candidate.ridge)[:n], n)
                errors[column] += qq + (predict * (predict @ xx - 2 * qx)).sum()
        return np.sqrt(np.maximum(errors, 0) / len(self._rows))

    def _moments(self, phases: Array, rows: Array) -> Array:
        """Σ z zᵀ per node for z = (x, q, 1), each sample shared between its two nodes."""
        position = (phases - self._grid.start) / self._grid.spacing
        below = position.astype(int)
        moments = np.zeros((NODES, rows.shape[1], rows.shape[1]))
        for node in np.unique(below):
            members = below == node
            block, share = rows[members], position[members] - node
            moments[node % NODES] += block.T * (1 - share) @ block
            moments[(node + 1) % NODES] += block.T * share @ block
        return moments

    def _gaussians(self, moments: Array, width: float) -> tuple[Array, Array]:
        kernel = self._grid.log_kernel(self._grid.nodes, width)
        kernel[:, moments[:, -1, -1] < 1e-6] = -np.inf
        # Relative to the nearest visited node, so that an unvisited one copies its neighbours.
        weights = np.exp(kernel - kernel.max(axis=1, keepdims=True))
        smooth = np.tensordot(weights, moments, axes=1)
        smooth /= smooth[:, -1:, -1:].copy()
        mean = smooth[:, -1, :-1]
        return mean, smooth[:, :-1, :-1] - mean[:, :, None] * mean[:, None, :]

    def _floor(self, ridge: float) -> Array:
        diagonal = RESPONSE_FLOOR**2 * self._variance
        diagonal[: self._targets] = (ridge * self._extent) ** 2
        return np.diag(diagonal)
