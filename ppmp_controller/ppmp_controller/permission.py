"""Who else must agree for an armed robot to stay armed: a stop input, and a roll-out server."""

import math
from dataclasses import dataclass

from ppmp_core.base.settings import setting

BUSY_LEASE, IDLE_LEASE = 1.0, 30.0
"""A roll-out server is gone after this much silence [s], in a roll-out and between two."""


@dataclass(frozen=True)
class StopSettings:
    topic: str = setting("A Bool topic from a stop button or a dead man's switch.", "")
    stops_on: bool = setting("The value that stops: true for a button, false for a switch.", True)
    timeout: float = setting(
        "Silence stops it too, after this long; at 0, never [s].", 0.25, within=(0, 60)
    )


class StopInput:
    def __init__(self, settings: StopSettings) -> None:
        self._settings = settings
        self._heard, self._stopping = -math.inf, False

    def hear(self, now: float, value: bool) -> None:
        self._heard, self._stopping = now, value == self._settings.stops_on

    def objection(self, now: float) -> str:
        topic, timeout = self._settings.topic, self._settings.timeout
        if not topic:
            return ""
        if self._stopping:
            return f"the stop input {topic} says stop"
        silent = now - self._heard > timeout if timeout else self._heard == -math.inf
        return f"the stop input {topic} is silent" if silent else ""


class Lease:
    """Binds only once a roll-out server has spoken."""

    def __init__(self, least: float) -> None:
        """It is never shorter than ``least`` [s]."""
        self._least, self._end = least, math.inf

    def renew(self, now: float, busy: bool) -> None:
        self._end = now + max(BUSY_LEASE if busy else IDLE_LEASE, self._least)

    def drop(self) -> None:
        self._end = math.inf

    def lapsed(self, now: float) -> bool:
        return now > self._end
