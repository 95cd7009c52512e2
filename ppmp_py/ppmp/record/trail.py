"""Where something has lately been."""

import bisect
import math
import time
from collections.abc import Sequence

import numpy as np

from ppmp_core.arrays import Array

STILL = 0.012
"""What rests moves by less than this, its noise aside [m or rad]."""

MAX_GAP = 0.15
"""Nothing is known between samples that are further apart [s]."""


class Trail:
    """``heard`` is when its last sample came, on the steady clock."""

    def __init__(self, name: str) -> None:
        self.name, self.heard = name, -math.inf
        self._stamps: list[float] = []
        self._rows: list[Sequence[float]] = []

    @property
    def stamp(self) -> float:
        return self._stamps[-1] if self._stamps else -math.inf

    @property
    def newest(self) -> Array:
        return np.array(self._rows[-1])

    def add(self, stamp: float, row: Sequence[float]) -> None:
        if stamp < self.stamp - 1:  # its clock has started again
            self.forget(math.inf)
        if stamp > self.stamp and all(map(math.isfinite, row)):
            self._stamps.append(stamp)
            self._rows.append(row)
            self.heard = time.monotonic()

    def forget(self, before: float) -> None:
        count = bisect.bisect_left(self._stamps, before)
        del self._stamps[:count], self._rows[:count]

    def between(self, start: float, end: float) -> tuple[Array, Array]:
        kept = slice(bisect.bisect_left(self._stamps, start), bisect.bisect(self._stamps, end))
        return np.array(self._stamps[kept]), np.array(self._rows[kept])

    def rest(self, end: float, span: float) -> Array | None:
        """Where it stayed for ``span`` up to ``end``, if it did."""
        stamps, rows = self.between(end - span, end)
        if len(stamps) < 3 or stamps[-1] - stamps[0] < 0.7 * span:
            return None
        parts = np.array_split(rows, min(max(round(span / 0.15), 3), len(rows)))
        still = np.ptp([part.mean(axis=0) for part in parts], axis=0).max() < STILL
        return rows.mean(axis=0) if still else None

    def at(self, stamps: Array) -> Array:
        """Interpolated, with NaN in its gaps."""
        own, rows = self.between(stamps[0] - MAX_GAP, stamps[-1] + MAX_GAP)
        if len(own) < 2:
            return np.full((len(stamps), 1), math.nan)
        values = np.column_stack([np.interp(stamps, own, c, math.nan, math.nan) for c in rows.T])
        after = np.clip(np.searchsorted(own, stamps), 1, len(own) - 1)
        values[(np.diff(own)[after - 1] > MAX_GAP) & ~np.isin(stamps, own)] = math.nan
        return values
