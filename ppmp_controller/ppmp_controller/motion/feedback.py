"""What a robot's measured state tells: whether it rests, follows, sags or is blocked.

No robot reports its set-point, so all of it is inferred. A blocked joint differs from a sagging
one in that the set-point has travelled since the joint last moved.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array

AT_REST = 0.2
"""A stream starts only while every joint is measured slower than this [rad/s]."""

SETTLING = 0.15
"""A robot that has been that slow for this long [s] has reached its set-point."""

NOISE, STUCK, SAG = 0.005, 0.05, 0.33
"""Shares of ``limits.tracking_error``: a change that is no motion, a travel of the set-point that
any free joint answers, and the most that a joint is taken to sag."""


def nearest_turn(angles: Array, near: Array, endless: NDArray[np.bool_]) -> Array:
    """The same pose, with each of the ``endless`` joints within half a turn of ``near``."""
    return angles + endless * math.tau * np.round((near - angles) / math.tau)


class Feedback:
    """``position`` is the measured one, and goes on smoothly where the robot's own wraps round."""

    def __init__(self, tolerances: Array, endless: NDArray[np.bool_]) -> None:
        self.noise, self._most_sag = NOISE * tolerances, SAG * tolerances
        self.slack = STUCK * tolerances
        self._endless = endless if endless.any() else None
        self.position = self._reported = self._setpoint = self._sag = np.zeros(len(tolerances))
        self._last_moved = np.zeros((2, len(tolerances)))  # each joint's position and set-point
        self._earlier = -math.inf, self.position
        self.heard = self._restless = -math.inf
        self._sag_due = math.inf
        self.slow, self.has_moved, self.unanswered_since = True, False, math.inf

    def update(self, now: float, position: Array, velocity: Array, setpoint: Array) -> None:
        self._reported, self._setpoint = position, setpoint
        if self._endless is not None:
            wrapped = self._endless & (np.abs(position) <= math.tau)
            position = nearest_turn(position, self.position, wrapped)
        self.position, self.heard = position, now
        self.slow = np.abs(velocity).max() <= AT_REST
        if (span := now - self._earlier[0]) >= SETTLING / 3:  # some robots report no velocity
            self.slow &= np.abs(position - self._earlier[1]).max() <= AT_REST * span
            self._earlier = now, position
        if not self.slow:
            self._restless = now

        moved = np.abs(position - self._last_moved[0]) > self.noise
        if moved.any():
            np.copyto(self._last_moved, (position, setpoint), where=moved)
            self._sag_due, self.has_moved, self.unanswered_since = now + SETTLING, True, math.inf
        elif (self._travel() > self.slack).any():
            self.unanswered_since = min(self.unanswered_since, now)
        else:
            self.unanswered_since = math.inf

    def note_sag(self) -> None:
        """Call while the robot is known to hold the set-point that ``update`` was given.

        It is noted once, as the robot comes to rest. A later error may be an obstacle's.
        """
        if self.heard >= self._sag_due:
            self._sag_due = math.inf
            error = self._setpoint - self.position
            free = (self._travel() <= 2 * self.noise) & (np.abs(error) <= self._most_sag)
            self._sag = np.where(free, error, self._sag)

    def unsettle(self, now: float) -> None:
        self._restless = now

    def settled(self) -> bool:
        return self.heard - self._restless >= SETTLING

    def holding(self) -> Array:
        """The set-point that would keep the robot where it is."""
        return self.position + self._sag

    def strained(self, setpoint: Array) -> NDArray[np.bool_]:
        """The joints that would leap to ``setpoint`` if they were let go."""
        travel = np.abs(setpoint - self._last_moved[1])
        off = np.abs(setpoint - self.holding())
        return (off > self._most_sag) | (np.minimum(travel, off) > self.slack)

    def start_from(self, setpoint: Array) -> None:
        self._last_moved[:] = self.position, setpoint
        self._setpoint, self.unanswered_since, self._sag_due = setpoint, math.inf, math.inf

    def forget(self) -> None:
        """Something else has had the robot, so our count of turns and its sag no longer hold."""
        self._earlier = self._earlier[0], self._earlier[1] + self._reported - self.position
        self.position, self._sag = self._reported, 0 * self._sag

    def _travel(self) -> Array:
        return np.abs(self._setpoint - self._last_moved[1])
