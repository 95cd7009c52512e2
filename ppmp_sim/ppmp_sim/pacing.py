"""Keeps a live simulation from running ahead of the nodes that it shares its cores with.

Times are on the simulation's clock. Patience is in real time: what has not answered by then is
gone, and is not waited for until it is heard again.
"""

import math
import time
from collections import deque
from dataclasses import dataclass

BRIDGE_DELAY, BRIDGE_PATIENCE = 0.01, 2.0
"""The simulation goes on for this long without a datagram, and then waits for so long [s]."""

ANSWER_DELAY, ANSWER_PATIENCE = 0.006, 0.1
"""The same for the policy's answer to a frame. None comes if the camera misses the target."""

SLOW = 0.9
"""A simulation says so if it runs at less than this share of real time."""

PACE_SPAN = 3.0  # s


@dataclass
class Frame:
    """``stamp`` [ns] stays 0 if the sensor loses it. ``published`` is a real time [s]."""

    due: float
    stamp: int = 0
    published: float | None = None


class Pacer:
    """Only the physics thread may call ``holds_up`` and ``expect``."""

    def __init__(self) -> None:
        self._frames: deque[Frame] = deque()
        self._bridge = math.inf, math.inf
        self._answered: float = math.inf

    def hear_bridge(self, now: float) -> None:
        self._bridge = now, time.monotonic()

    def hear_answer(self, stamp: int) -> None:
        self._answered = stamp

    def expect(self, due: float) -> Frame:
        """A frame that is to be published at ``due``."""
        self._frames.append(frame := Frame(due))
        return frame

    def holds_up(self, now: float) -> bool:
        """Whether the step to ``now`` has to wait."""
        frames, real = self._frames, time.monotonic()
        while frames and (published := frames[0].published) is not None:
            if frames[0].stamp > self._answered:
                if real - published < ANSWER_PATIENCE:
                    break
                self._answered = math.inf
            frames.popleft()
        if frames and now > frames[0].due + ANSWER_DELAY:
            return True
        return now > self._bridge[0] + BRIDGE_DELAY and real < self._bridge[1] + BRIDGE_PATIENCE


class Pace:
    """Simulated time over real time: ``overall``, and ``lately``, in the last ``PACE_SPAN``."""

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None
        self._last = 0.0, 0.0
        self.overall = self.lately = 1.0

    def add(self, now: float) -> None:
        real = time.monotonic()
        if not self._first:
            self._first = self._last = now, real
            return
        self.overall = (now - self._first[0]) / (real - self._first[1])
        if real - self._last[1] >= PACE_SPAN:
            self.lately, self._last = (now - self._last[0]) / (real - self._last[1]), (now, real)
