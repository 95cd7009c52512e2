"""A robot's measured state: where it is, and whether it rests."""

import math

import numpy as np
from numpy.typing import NDArray

from ppmp_controller.motion.limits import Bounds
from ppmp_core.arrays import Array

AT_REST_SHARE, AT_REST_RANGE = 0.1, (0.02, 0.2)
"""A joint rests while it is slower than this share of its velocity limit. That speed is kept
within this range [rad/s], since a lower one would be lost in a sensor's noise."""

SETTLING = 0.15
"""A robot that has rested for this long [s] has reached its set-point."""


def nearest_turn(angles: Array, near: Array, endless: NDArray[np.bool_]) -> Array:
    """The same pose, with each of the ``endless`` joints within half a turn of ``near``."""
    return angles + endless * math.tau * np.round((near - angles) / math.tau)


class Feedback:
    """``position`` is the measured one, and goes on smoothly where the robot's own wraps round."""

    def __init__(self, bounds: Bounds) -> None:
        self._at_rest = np.clip(AT_REST_SHARE * bounds.velocity, *AT_REST_RANGE)
        self._endless = bounds.endless if bounds.endless.any() else None
        self.position = self._reported = np.zeros(len(bounds.lower))
        self._earlier = -math.inf, self.position
        self.heard = self._restless = -math.inf
        self.slow = True

    def update(self, now: float, position: Array, velocity: Array) -> None:
        self._reported = position
        if self._endless is not None:
            wrapped = self._endless & (np.abs(position) <= math.tau)
            position = nearest_turn(position, self.position, wrapped)
        self.position, self.heard = position, now
        self.slow = bool((np.abs(velocity) <= self._at_rest).all())
        if (span := now - self._earlier[0]) >= SETTLING / 3:  # some robots report no velocity
            self.slow &= bool((np.abs(position - self._earlier[1]) <= self._at_rest * span).all())
            self._earlier = now, position
        if not self.slow:
            self._restless = now

    def unsettle(self, now: float) -> None:
        self._restless = now

    def settled(self) -> bool:
        return self.heard - self._restless >= SETTLING

    def forget_turns(self) -> None:
        """Something else has had the robot, so our count of its joints' turns no longer holds."""
        self._earlier = self._earlier[0], self._earlier[1] + self._reported - self.position
        self.position = self._reported
