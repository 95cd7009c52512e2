"""PI^BB on any cost."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ppmp_bringup.console import ProgressLine
from ppmp_core import PPMPError
from ppmp_core.arrays import Array
from ppmp_learning import PIBB


@dataclass(frozen=True, eq=False, repr=False)
class Minimum:
    """What ``minimize`` found.

    Attributes:
        parameters: The estimate of least cost. A noisy candidate never counts: it may be luck.
        cost: Its cost.
        curve: The estimate's cost at the start, and after each update.
    """

    parameters: Array
    cost: float
    curve: Array

    def __repr__(self) -> str:
        return f"<Minimum: cost {self.cost:.4g}, from {self.curve[0]:.4g}>"


def minimize(
    cost: Callable[[Array], float],
    start: ArrayLike,
    deviation: ArrayLike,
    *,
    updates: int = 30,
    rollouts: int = 10,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    eliteness: float = 10.0,
    decay: float = 0.9,
    seed: int = 0,
    executor: Executor | None = None,
) -> Minimum:
    """Lower any cost with PI^BB. To run the loop yourself, use ``PIBB``.

    Args:
        cost: From parameters to a number. A candidate for which it gives NaN is left out.
        start: The first estimate, of shape (parameters,).
        deviation: Of the exploration noise, for all parameters or for each.
        updates: Of the estimate.
        rollouts: Candidates per update.
        lower: No candidate is below it.
        upper: No candidate is above it.
        eliteness: λ, for costs scaled to [0, 1] within each batch.
        decay: Multiplies the deviation after each update.
        seed: Fixes the candidates.
        executor: Where to call ``cost``. By default here, in turn.
    """
    if updates < 0 or rollouts < 2 or np.ndim(start) != 1:
        raise PPMPError("minimize needs a list as its start, and at least 2 roll-outs per update.")
    search = PIBB(
        start, deviation, lower=lower, upper=upper, eliteness=eliteness, decay=decay, seed=seed
    )
    estimates, curve = [], []
    with ProgressLine() as line:
        for update in range(updates + 1):
            batch = np.vstack([search.mean, search.ask(rollouts if update < updates else 0)])
            costs = np.array(list((executor.map if executor else map)(cost, batch.copy())), float)
            estimates.append(search.mean)
            curve.append(costs[0])
            if not (usable := np.isfinite(costs))[min(1, len(costs) - 1) :].any():
                raise PPMPError(f"the cost is not finite for any candidate of update {update}.")
            if update < updates:
                search.tell(batch[1:][usable[1:]], costs[1:][usable[1:]])
            line.show(f"Update {update} of {updates}: cost {costs[0]:.4g}")
    best = int(np.nanargmin(curve))
    return Minimum(estimates[best], float(curve[best]), np.array(curve))
