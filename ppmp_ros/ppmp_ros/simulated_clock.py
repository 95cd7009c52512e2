"""A clock that a simulator shares with its nodes, so that on a busy machine all slow down together.

It is the steady clock less a lag, and it stands at a horizon that the simulator moves on. While the
simulator keeps up, it is the steady clock itself. It is in shared memory, because ``/clock`` at
500 Hz would cost each Python node a sixth of a core.
"""

import math
import mmap
import os
import struct
import time
from functools import cache

VARIABLE = "PPMP_SIMULATED_CLOCK"
"""Of the environment. It names the clock of the simulation that a process is part of."""

_HORIZON, _LAG = range(2)


class SimulatedClock:
    def __init__(self, path: str) -> None:
        with open(path, "r+b") as file:
            self._shared = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")

    @staticmethod
    def create() -> str:
        """The path of a new one, which lasts as long as this process."""
        file = os.memfd_create("ppmp-clock")
        os.write(file, struct.pack("dd", math.inf, 0.0))
        return f"/proc/{os.getpid()}/fd/{file}"

    def now(self) -> float:
        # In this order, a reading that ``run_to`` interrupts is never earlier than the last.
        horizon, lag = self._shared[_HORIZON], self._shared[_LAG]
        return min(time.monotonic() - lag, horizon)

    def run_to(self, horizon: float, gain: float) -> None:
        """Go on from the present time. Of its lag, it makes up at most ``gain`` [s]."""
        self._shared[_LAG] = max(time.monotonic() - self.now() - gain, 0.0)
        self._shared[_HORIZON] = horizon


@cache
def own_clock() -> SimulatedClock | None:
    return SimulatedClock(path) if (path := os.environ.get(VARIABLE)) else None


def steady_time() -> float:
    """``time.monotonic``; or in a simulation, its clock [s]."""
    return clock.now() if (clock := own_clock()) else time.monotonic()


def lag() -> float:
    """How far ``steady_time`` is behind real time [s]."""
    return max(time.monotonic() - clock.now(), 0.0) if (clock := own_clock()) else 0.0
