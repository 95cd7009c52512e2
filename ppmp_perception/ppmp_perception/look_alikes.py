"""A memory of the other things in view that would pass for the target."""

import math
from collections.abc import Sequence

from ppmp_core.arrays import Array

LIFE = 5.0  # s out of sight
DRIFT, MAX_DRIFT = 0.3, 0.4
"""How fast [m/s] and how far [m] one may have moved while out of sight."""


class LookAlikes:
    """Places are in the robot's frame."""

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._known: list[tuple[Array, float]] = []

    @property
    def places(self) -> list[Array]:
        return [place for place, _ in self._known]

    def clear(self) -> None:
        self._known = []

    def is_at(self, position: Array, expected: Array) -> bool:
        """Whether one of them explains a position better than the expected target does."""
        if not self._known:
            return False
        nearer = min(self._radius, math.dist(position, expected))
        return any(math.dist(position, place) < nearer for place in self.places)

    def survey(self, time: float, others: Sequence[Array]) -> None:
        """Take all that was seen besides the target. As many as are missing count as hidden."""
        known = self._alive(time)
        hidden = [
            (place, when)
            for place, when in known
            if all(math.dist(place, other) > self._radius for other in others)
        ]
        missing = max(len(known) - len(others), 0)
        self._known = [(place, time) for place in others] + hidden[:missing]

    def claim(self, time: float, places: Sequence[Array], ruled_out: Sequence[bool]) -> list[int]:
        """With the target lost, each takes the nearest place that it may have moved to.

        It may also take one that is ``ruled_out`` for the target. Returns the indices left over.
        """
        left, known = list(range(len(places))), self._alive(time)
        for number, (before, when) in enumerate(known):
            reach = 1.5 * self._radius + min(DRIFT * (time - when), MAX_DRIFT)
            distances = {index: math.dist(places[index], before) for index in left}
            if fitting := [i for i in left if distances[i] < reach or ruled_out[i]]:
                left.remove(nearest := min(fitting, key=distances.__getitem__))
                known[number] = places[nearest], time
        self._known = known
        return left

    def _alive(self, time: float) -> list[tuple[Array, float]]:
        return [(place, when) for place, when in self._known if time - when < LIFE]
