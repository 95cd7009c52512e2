"""Where the references are heading, between one and the next."""

from collections import deque

import numpy as np

from ppmp_core.arrays import Array

SPAN = 0.04
"""Velocity is taken over two spans at least this long [s], so that a high rate adds no noise."""

MAX_SPAN = 0.11
"""References further apart than this [s] are separate places to go to, not one motion."""

AGE_MEMORY = 0.5  # s


class Extrapolator:
    """The newest reference, carried on at the velocity that the last few agree on."""

    def __init__(self, speed_limit: Array) -> None:
        self._speed_limit = speed_limit
        self._past: deque[tuple[float, Array]] = deque()
        self._velocity = 0 * speed_limit
        self._age = self._interval = 0.0

    def forget(self) -> None:
        self._past.clear()

    def add(self, now: float, reference: Array, age: float) -> None:
        """Take a reference for a target seen ``age`` ago."""
        past, seen = self._past, now - age
        if past and not 0 < seen - past[-1][0] < MAX_SPAN:
            past.clear()
        # References are spaced by their stamps, so that jitter in their delivery moves nothing.
        interval = seen - past[-1][0] if past else 0.0
        self._age += (age - self._age) * (interval / AGE_MEMORY if past else 1.0)
        self._interval += (interval - self._interval) * (0.2 if len(past) > 1 else 1.0)
        past.append((seen, reference))
        while past[0][0] < seen - 3 * MAX_SPAN:
            past.popleft()
        span = max(SPAN, self._interval)
        middle, first = self._before(seen - span, seen - 2 * span)
        velocity = _agreed(middle - first, reference - middle) / span
        self._velocity = velocity / max(1.0, (np.abs(velocity) / self._speed_limit).max())

    def at(self, now: float, ahead: float) -> Array:
        """Where the references will be, ``ahead`` of now. Once they cease, the last one."""
        seen, reference = self._past[-1]
        since = now - seen - self._age
        span = max(SPAN, self._interval)
        if since > 3 * span:
            return reference
        # Sparse references foretell less, so with them it keeps a little further behind.
        ahead += min(since, 1.25 * span) - self._interval / 3
        return reference + ahead * self._velocity

    def _before(self, *times: float) -> list[Array]:
        """The references at falling times, interpolated; before the first, the first."""
        found, past, index = [], self._past, len(self._past) - 1
        for time in times:
            while index and past[index][0] > time:
                index -= 1
            start, value = past[index]
            if start < time:
                end, following = past[index + 1]
                value = value + (time - start) / (end - start) * (following - value)
            found.append(value)
        return found


def _agreed(first: Array, second: Array) -> Array:
    """The mean of two steps, shrunk as they differ (van Albada's limiter).

    It is zero for a lone jump, and mostly for noise, so neither is overshot. Each joint's shrinks
    further while its steps shorten, so that no arrival or corner is overshot either.
    """
    agreement = max(2 * first.dot(second) / (first.dot(first) + second.dot(second) + 1e-300), 0.0)
    slowing = np.minimum(np.abs(second) / (np.abs(first) + 1e-300), 1.0)
    return agreement * slowing * (first + second) / 2
