"""Tells when the robot's hand and the person's have met: both are there, and both have stopped."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.settings import setting

LOST = 0.25
"""A target that is unseen for this long [s] has to be met anew."""

PARTED = 1.5
"""Hands that have met part at this many times the distance."""


@dataclass(frozen=True)
class MeetingSettings:
    distance: float = setting("From the hand's point to the target [m].", 0.1, within=(1e-3, 2))
    dwell: float = setting(
        "Both rest this long, so that no feint counts [s].", 0.7, within=(0.1, 9)
    )
    drift: float = setting("Neither moves further in that time [m].", 0.01, within=(1e-4, 1))


class Meeting:
    def __init__(self, settings: MeetingSettings) -> None:
        self._settings, self._met = settings, False
        self._seen: deque[tuple[float, Array]] = deque()

    def met(self, now: float) -> bool:
        return self._met and now - self._seen[-1][0] < LOST

    def forget(self) -> None:
        self._seen.clear()
        self._met = False

    def see(self, now: float, target: Array, hand: Array) -> None:
        settings, seen = self._settings, self._seen
        near = np.linalg.norm(target - hand) <= settings.distance * (PARTED if self._met else 1)
        if not near or (seen and now - seen[-1][0] >= LOST):
            self.forget()
        if not near:
            return
        seen.append((now, np.array([target, hand])))
        while len(seen) > 3 and now - seen[1][0] >= settings.dwell:
            seen.popleft()
        if not self._met and len(seen) >= 3 and now - seen[0][0] >= settings.dwell:
            # Means over thirds of the time, since single samples have the tracker's noise.
            thirds = np.array_split(np.array([points for _, points in seen]), 3)
            means = np.array([third.mean(axis=0) for third in thirds])
            self._met = bool(np.linalg.norm(np.ptp(means, axis=0), axis=1).max() <= settings.drift)
