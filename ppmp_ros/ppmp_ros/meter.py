"""Rates and delays for diagnostics, in constant memory."""

import time


class Meter:
    """Counts ``events``, each optionally with a time that ``delay`` names."""

    def __init__(self, events: str, delay: str = "") -> None:
        self._events, self._delay = events, delay
        self._total = self._worst = 0.0
        self._restart()

    def add(self, delay: float = 0.0) -> None:
        self._count += 1
        self._total += delay
        if delay > self._worst:
            self._worst = delay

    def read(self) -> dict[str, float]:
        """The figures since the last reading."""
        figures = {f"{self._events} [Hz]": self._count / max(time.monotonic() - self._since, 1e-9)}
        if self._delay and self._count:
            figures[f"{self._delay}, mean [ms]"] = 1000 * self._total / self._count
            figures[f"{self._delay}, worst [ms]"] = 1000 * self._worst
        self._restart()
        return figures

    def _restart(self) -> None:
        self._since = time.monotonic()
        self._count = 0
        self._total = self._worst = 0.0
