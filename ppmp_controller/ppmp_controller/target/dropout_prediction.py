"""Guesses where a fast target is when its frame is overdue, so that a lost frame delays nothing."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

PATIENCE = 0.25
"""A frame is overdue after this share of an interval. A guess is stamped as much earlier than that
frame, so that the policy still takes the frame if it was only late."""

INTERVALS = (0.01, 0.1)
"""A faster tracker loses too little with a frame, and a slower one foretells too little [s]."""


class DropoutPredictor:
    """``due`` is when to call ``guess``, on the clock of the arrivals."""

    def __init__(self, frames: int) -> None:
        """It guesses at most that many in a row."""
        self._frames, self._guessed, self._interval = frames, 0, 0.0
        self._seen: deque[tuple[float, Sequence[float]]] = deque(maxlen=6)
        self.due = math.inf

    def add(self, arrival: float, stamp: float, point: Sequence[float]) -> None:
        """Take an observation that the policy could use."""
        if not self._frames:
            return
        if self._seen and not 0 < stamp - self._seen[-1][0] < 3 * INTERVALS[1]:
            self._seen.clear()
        self._seen.append((stamp, point))
        self._guessed, self.due = 0, math.inf
        if len(self._seen) == self._seen.maxlen:
            self._interval = median(b[0] - a[0] for a, b in pairwise(self._seen))
            if INTERVALS[0] <= self._interval <= INTERVALS[1]:
                self.due = arrival + (1 + PATIENCE) * self._interval

    def guess(self) -> tuple[float, list[float]]:
        """The stamp and the point, carried on at the velocity of the last three observations."""
        self._guessed += 1
        self.due = self.due + self._interval if self._guessed < self._frames else math.inf
        (then, before), (last, point) = self._seen[-3], self._seen[-1]
        ahead = (self._guessed - PATIENCE) * self._interval
        share = ahead / (last - then)
        return last + ahead, [p + share * (p - b) for p, b in zip(point, before, strict=True)]
