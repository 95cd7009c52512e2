"""Estimate a portrait from samples labelled with their phase.

Everything works on second moments per grid node. They add, so a fold of the cross-validation is
a sum of the others, and the cost grows linearly with the samples.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.method.phase import Grid
from ppmp_core.method.portrait import Portrait, gains, region_95, remaining

NODES = 64
TOLERANCE = 0.15
"""A target this near the demonstrations, as a fraction of their extent, is never unusual."""

RESPONSE_FLOOR = 0.02
"""The least deviation of a response, as a fraction of its spread over the whole motion."""


class PortraitFitter:
    """Fits one set of labelled samples. Its methods take how much to smooth:

    - ``width``: samples this near a node in phase share in its Gaussian [rad].
    - ``ridge``: the deviation added to Σ_xx, as a fraction of the target's extent.
    """

    def __init__(
        self,
        phases: Array,
        given: Array,
        responses: Array,
        folds: Array,
        extent: float,
        cyclic: bool,
    ) -> None:
        """``folds`` numbers, from zero, the group that each sample is left out with."""
        self._grid, self._given, self._extent = Grid(NODES, cyclic), given.shape[1], extent
        samples = np.hstack([given, responses])
        self._origin = samples.mean(axis=0)
        self._rows = np.column_stack([samples - self._origin, np.ones(len(samples))])
        self._variance = samples.var(axis=0)
        self._folds = folds.astype(int)
        self._position = (phases - self._grid.start) / self._grid.spacing
        self._moments = self._sum_moments()
        self._left_out: dict[float, list[tuple[Array, Array]]] = {}

    def fit(self, width: float, ridge: float, calibration: float = 1.0) -> Portrait:
        mean, covariance = self._gaussians(self._moments.sum(axis=0), width)
        return Portrait(
            self._grid.cyclic,
            self._given,
            mean + self._origin,
            covariance + self._floor(ridge),
            TOLERANCE * self._extent,
            calibration,
        )

    def held_out_error(self, width: float, ridge: float) -> float:
        """The RMS error of the response on left-out folds."""
        n, total = self._given, 0.0
        given = [*range(n), -1]
        for held, (predict, _) in zip(self._moments, self._fold_models(width, ridge), strict=True):
            xx, qx = held[:, given][:, :, given], held[:, n:-1][:, :, given]
            total += np.trace(held[:, n:-1, n:-1], axis1=1, axis2=2).sum()
            total += (predict * (predict @ xx - 2 * qx)).sum()
        return float(np.sqrt(max(total, 0) / len(self._rows)))

    def held_out_error_beyond(self, width: float, ridge: float, point: Array, far: float) -> float:
        """The same, over the samples whose target is ``far`` from ``point`` or more."""
        offsets = self._rows[:, : len(point)] + self._origin[: len(point)] - point
        misses = self._misses(width, ridge, np.linalg.norm(offsets, axis=1) >= far)
        return float(np.sqrt((np.vstack([each for each, _ in misses]) ** 2).sum(axis=1).mean()))

    def calibration(self, width: float, ridge: float, count: int) -> float:
        """The factor on Σ_q|x that the first ``count`` samples call for, each when left out."""
        squares = [
            (errors * np.linalg.solve(spread, errors.T).T).sum(axis=1)
            for errors, spread in self._misses(width, ridge, np.arange(len(self._rows)) < count)
        ]
        region = region_95(self._rows.shape[1] - self._given - 1)
        return max(float(np.quantile(np.concatenate(squares), 0.95)) / region, 1e-3)

    def _misses(
        self, width: float, ridge: float, chosen: NDArray[np.bool_]
    ) -> Iterator[tuple[Array, Array]]:
        """For each fold and node: the errors of its chosen samples when left out, and Σ_q|x."""
        n, rows, folds = self._given, self._rows[chosen], self._folds[chosen]
        nodes = self._position[chosen].round().astype(int) % NODES
        for fold, (predict, covariance) in enumerate(self._fold_models(width, ridge)):
            spread = remaining(covariance, predict[:, :, :n]) + 1e-30 * np.eye(predict.shape[1])
            for node in range(NODES):
                block = rows[(folds == fold) & (nodes == node)]
                yield block[:, n:-1] - block[:, [*range(n), -1]] @ predict[node].T, spread[node]

    def _fold_models(self, width: float, ridge: float) -> Iterator[tuple[Array, Array]]:
        """Without each fold: the matrices that take (x, 1) to μ_q|x, and the covariances."""
        n = self._given
        if width not in self._left_out:
            others = (
                np.delete(self._moments, fold, 0).sum(0) for fold in range(len(self._moments))
            )
            self._left_out = {width: [self._gaussians(moments, width) for moments in others]}
        for mean, covariance in self._left_out[width]:
            regularised = covariance + self._floor(ridge)
            gain, (mean_x, mean_q) = gains(regularised, n), np.split(mean[..., None], [n], axis=1)
            yield np.concatenate([gain, mean_q - gain @ mean_x], axis=2), regularised

    def _sum_moments(self) -> Array:
        """Σ z zᵀ per fold and node for z = (x, q, 1), each sample shared between its two nodes."""
        below, size = self._position.astype(int), self._rows.shape[1]
        moments = np.zeros((self._folds.max() + 1, NODES, size, size))
        groups = self._folds * (NODES + 1) + below
        order = np.argsort(groups, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
            fold, node, block = self._folds[members[0]], below[members[0]], self._rows[members]
            share = self._position[members] - node
            moments[fold, node % NODES] += block.T * (1 - share) @ block
            moments[fold, (node + 1) % NODES] += block.T * share @ block
        return moments

    def _gaussians(self, moments: Array, width: float) -> tuple[Array, Array]:
        kernel = self._grid.log_kernel(self._grid.nodes, width)
        kernel[:, moments[:, -1, -1] < 1e-6] = -np.inf
        # Relative to the nearest visited node, so that an unvisited one copies its neighbours.
        weights = np.exp(np.maximum(kernel - kernel.max(axis=1, keepdims=True), -200))
        smooth = np.tensordot(weights, moments, axes=1)
        smooth /= smooth[:, -1:, -1:].copy()
        mean = smooth[:, -1, :-1]
        return mean, smooth[:, :-1, :-1] - mean[:, :, None] * mean[:, None, :]

    def _floor(self, ridge: float) -> Array:
        diagonal = RESPONSE_FLOOR**2 * np.maximum(
            self._variance, 1e-6 * self._variance[self._given :].max()
        )
        diagonal[: self._given] = (ridge * self._extent) ** 2
        return np.diag(diagonal)
