"""When a take starts and ends: by the motion, or by a key. All times are the target's stamps."""

import math
from collections.abc import Callable

import numpy as np

from ppmp.record.trail import Trail
from ppmp_core.arrays import Array

TRAVEL = 0.1
"""A take begins once the target is this far from where it rested [m]."""

SETTLED, ENDED = 0.4, 2.0
"""A rest of the first length readies a take, and one of the second ends it [s]."""

LEAD_IN = 3.0
"""A take starts at most this long before it is noticed [s]."""

AT_THE_END = 0.025
"""Within this of its furthest, the target has not started back [m]."""

MAX_SECONDS = 600.0
_STEP = 0.05  # s between looks

Span = tuple[float, float]


class ByMotion:
    """A stroke runs from a rest until the target turns back or rests again. The way back is none.

    Cycles are one take for as long as they go on. ``start`` is None between takes.
    """

    def __init__(
        self,
        target: Trail,
        response: Trail,
        cyclic: bool,
        say: Callable[[str], None],
        partner: Callable[[], Array | None] = lambda: None,
    ) -> None:
        """In a handover, the first way out leads toward the ``partner``'s place."""
        self._say, self._partner = say, partner
        self._target, self._response, self._cyclic = target, response, cyclic
        self.start: float | None = None
        self._home: Array | None = None
        self._outward = np.zeros(3)
        self._looked = self._rested = -math.inf
        self._furthest = 0.0

    @property
    def words(self) -> str:
        if self.start is not None:
            return "RECORDING"
        return "ready: move" if self._home is not None else "rest at the start"

    def look(self) -> Span | None:
        """At what has come since the last look, up to the end of a take."""
        newest = self._target.stamp
        if not math.isfinite(newest):
            return None
        if not newest - 60 < self._looked <= newest:
            self._looked, self._home, self.start = newest - _STEP, None, None
        while self._looked + _STEP <= newest:
            self._looked = now = self._looked + _STEP
            if len(rows := self._target.between(now - _STEP, now)[1]):
                place = np.median(rows, axis=0)
                if self.start is None:
                    self._await_start(now, place)
                elif span := self._await_end(now, place):
                    return span
        return None

    def finish(self) -> Span | None:
        """The target is lost, or the recording is over. A stroke in mid-flight is no take."""
        if self.start is not None and (self._cyclic or self._has_arrived()):
            return self._end(self._target.stamp)
        self.start = self._home = None
        return None

    def reverse(self) -> None:
        """What it takes for the way back is the way out."""
        self._outward = -self._outward

    def _has_arrived(self) -> bool:
        return self._target.rest(self._target.stamp, SETTLED) is not None

    def _await_start(self, now: float, place: Array) -> None:
        rest = self._target.rest(now, SETTLED)
        if rest is not None or (self._cyclic and self._home is None):
            self._home, self._rested = place if rest is None else rest, now
        elif self._home is not None and (far := math.dist(place, self._home)) > TRAVEL:
            if not self._outward.any() and (partner := self._partner()) is not None:
                self._outward = partner - self._home
            if (place - self._home) @ self._outward < -0.5 * far * np.linalg.norm(self._outward):
                self._say("Skipped the return movement. If that was the reach instead, press R.")
                self._home = None
                return
            # The response may have led.
            earlier = np.arange(self._rested, now - LEAD_IN, -_STEP)
            calm = (each for each in earlier if self._response.rest(each, SETTLED) is not None)
            self.start = max(next(calm, self._rested) - SETTLED, now - LEAD_IN)
            self._furthest = far

    def _await_end(self, now: float, place: Array) -> Span | None:
        assert self._home is not None
        assert self.start is not None
        far = math.dist(place, self._home)
        self._furthest = max(self._furthest, far)
        if (far < self._furthest / 2 and not self._cyclic) or now - self.start > MAX_SECONDS:
            return self._end(now)
        if self._target.rest(now, ENDED) is None:
            return None
        waits = len(self._response.between(now - SETTLED, now)[0]) >= 3
        if waits and self._response.rest(min(now, self._response.stamp), ENDED / 2) is None:
            return None
        return self._end(now - ENDED / 4)

    def _end(self, end: float) -> Span:
        assert self.start is not None
        start, home, self.start, self._home = self.start, self._home, None, None
        if self._cyclic or home is None:
            return start, end
        stamps, rows = self._target.between(start, end)
        distances = np.linalg.norm(rows - home, axis=1)
        last = np.flatnonzero(distances >= min(self._furthest, distances.max()) - AT_THE_END)[-1]
        self._outward = rows[last] - home
        return start, float(stamps[last])


class ByKey:
    def __init__(self, target: Trail) -> None:
        self._target, self._pressed = target, False
        self.start: float | None = None

    @property
    def words(self) -> str:
        return "press Space to start" if self.start is None else "RECORDING: press Space to end"

    def press(self) -> None:
        self._pressed = True

    def look(self) -> Span | None:
        pressed, self._pressed, now = self._pressed, False, self._target.stamp
        if self.start is not None:
            return self.finish() if pressed or now - self.start > MAX_SECONDS else None
        if pressed and math.isfinite(now):
            self.start = now
        return None

    def finish(self) -> Span | None:
        start, self.start = self.start, None
        return None if start is None else (start, self._target.stamp)
