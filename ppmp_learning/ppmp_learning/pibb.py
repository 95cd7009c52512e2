"""PI^BB, a black-box optimiser (paper, equations 9 and 10). It knows nothing of robots."""

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError


class PIBB:
    """``ask`` for candidates, find their costs, and ``tell`` them. ``mean`` is the estimate."""

    def __init__(
        self,
        mean: ArrayLike,
        deviation: ArrayLike,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        eliteness: float = 10.0,
        decay: float = 0.9,
        seed: int = 0,
    ) -> None:
        """Start at ``mean``, or as near as the bounds allow.

        Args:
            mean: w, of shape (parameters,).
            deviation: Of the exploration noise, for all parameters or for each.
            lower: No candidate is below it.
            upper: No candidate is above it.
            eliteness: λ, for costs scaled to [0, 1] within each batch.
            decay: Multiplies the deviation after each update.
            seed: With the count of updates, it fixes what ``ask`` returns.
        """
        self._bounds = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
        if not np.all(self._bounds[0] <= self._bounds[1]):
            raise PPMPError("each lower bound must be at most its upper bound.")
        self.mean: Array = np.clip(np.array(mean, dtype=float), *self._bounds)
        self._deviation = np.array(deviation, dtype=float)
        self._eliteness, self._decay, self._seed = eliteness, decay, seed
        self._updates = 0

    def __repr__(self) -> str:
        return f"<PIBB: {len(self.mean)} parameters, after {self._updates} updates>"

    def ask(self, count: int) -> Array:
        """Candidates of shape (count, parameters); the same ones until the next ``tell``."""
        random = np.random.default_rng([self._seed, self._updates])
        noise = random.standard_normal((count, len(self.mean)))
        deviation = self._deviation * self._decay**self._updates
        return np.clip(self.mean + deviation * noise, *self._bounds)

    def tell(self, candidates: ArrayLike, costs: ArrayLike) -> None:
        """Move the mean to the candidates' weighted average. Leave out any without a cost."""
        tried, cost = np.asarray(candidates, dtype=float), np.asarray(costs, dtype=float)
        if tried.shape != (cost.size, len(self.mean)) or cost.ndim != 1 or not cost.size:
            raise PPMPError(f"candidates of shape {tried.shape} do not match {cost.size} costs.")
        if not np.isfinite(cost).all():
            raise PPMPError("a cost is NaN or infinite. Leave its candidate out.")
        if np.ptp(cost) > 0:  # equal costs tell nothing, and their average would only drift
            weights = np.exp(-self._eliteness * (cost - cost.min()) / np.ptp(cost))
            self.mean = np.clip(weights @ tried / weights.sum(), *self._bounds)
        self._updates += 1
