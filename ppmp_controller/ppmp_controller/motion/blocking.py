"""Tells a blocked joint from one that sags, though no robot reports its set-point.

Both are short of the set-point. A sagging joint has moved with it, and is left alone. A blocked
one has stood while the set-point travelled on, and would leap there if it were let go.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ppmp_controller.motion.feedback import SETTLING, Feedback
from ppmp_core.arrays import Array

NOISE, SLACK = 0.005, 0.05
"""Shares of ``limits.tracking_error``: a change of position that is no motion, and a travel of the
set-point that any free joint answers."""

SAG_SHARE, ANY_SAG = 0.33, 0.1
"""An error counts as sag up to this share of ``limits.tracking_error``, or up to this [rad] if that
is more and within the limit. A larger one may be a soft obstacle's, or a person's push."""


class BlockDetector:
    """Call ``update`` after each update of the feedback.

    Attributes:
        slack: For each joint, a travel of the set-point that it must answer.
        has_moved: Whether any joint has, since this was last cleared.
        unanswered_since: When a set-point last began to travel without its joint [s].
    """

    def __init__(self, feedback: Feedback, tolerances: Array) -> None:
        self._feedback, self._noise, self.slack = feedback, NOISE * tolerances, SLACK * tolerances
        self._most_sag = np.clip(ANY_SAG, SAG_SHARE * tolerances, tolerances)
        self._setpoint = self._sag = self._stood = self._heading = np.zeros(len(tolerances))
        self._last_moved = np.zeros((2, len(tolerances)))  # each joint's position and set-point
        self._sag_due, self._relieved = math.inf, np.full(len(tolerances), np.nan)
        self.has_moved, self.unanswered_since = False, math.inf

    def update(self, setpoint: Array) -> None:
        """``setpoint`` is the one that the robot is known to hold."""
        now, position, self._setpoint = self._feedback.heard, self._feedback.position, setpoint
        moved = np.abs(position - self._last_moved[0]) > self._noise
        if moved.any():
            np.copyto(self._last_moved, (position, setpoint), where=moved)
            self._sag_due, self.has_moved, self.unanswered_since = now + SETTLING, True, math.inf
        elif (self._travel(setpoint) > self.slack).any():
            self.unanswered_since = min(self.unanswered_since, now)
        else:
            self.unanswered_since = math.inf
        if now >= self._sag_due:
            self._note_sag()

    def holding(self) -> Array:
        """The set-point that would keep the robot where it is. A large sag is never commanded."""
        return self._feedback.position + np.clip(self._sag, -self._most_sag, self._most_sag)

    def strained(self, setpoint: Array) -> NDArray[np.bool_]:
        """The joints that would leap to ``setpoint`` if they were let go."""
        off = np.abs(setpoint - self._feedback.position - self._sag)
        return (off > self._most_sag) | (np.minimum(self._travel(setpoint), off) > self.slack)

    def let_go(self, setpoint: Array, blocked_at: Array) -> bool:
        """Whether a joint has left the place where it was blocked, toward ``setpoint``."""
        nearer = (self.holding() - blocked_at) * np.sign(setpoint - blocked_at)
        return bool((nearer > self.slack).any())

    def gap_begins(self, velocity: Array) -> None:
        """The robot is left to brake by itself, from a set-point with this velocity."""
        self._heading, self._stood = np.sign(velocity), self._feedback.position

    def after_gap(self) -> tuple[Array, NDArray[np.bool_]]:
        """The set-point to go on from, once the robot rests; and the joints that are blocked.

        A free joint brakes beyond the last set-point that it answered. A blocked one is short of
        it; or, if the set-point was on its way back already, has not moved.
        """
        last, holding = self._setpoint, self.holding()
        short = (last - holding) * self._heading >= 0
        unmoved = np.abs(self._feedback.position - self._stood) <= self._noise
        blocked = (short | unmoved) & self.strained(last)
        # Short of the last one, since the robot's own braking may have ended short of it.
        eased = last + np.clip(holding - last, -self.slack, self.slack)
        return np.where(blocked & short, eased, holding), blocked

    def start_from(self, setpoint: Array) -> None:
        self._last_moved[:] = self._feedback.position, setpoint
        self._setpoint, self.unanswered_since, self._sag_due = setpoint, math.inf, math.inf

    def relieved(self, error: Array) -> None:
        """The set-point has been drawn back by ``error``. If that same error returns, it is sag."""
        self._relieved = error

    def forget_sag(self) -> None:
        self._sag = 0 * self._sag

    def _note_sag(self) -> None:
        """Once, as the robot comes to rest. A later error may be an obstacle's."""
        error, self._sag_due = self._setpoint - self._feedback.position, math.inf
        sags = (np.abs(error) <= self._most_sag) | (np.abs(error - self._relieved) <= self.slack)
        free = sags & (self._travel(self._setpoint) <= 2 * self._noise)
        self._sag, self._relieved = np.where(free, error, self._sag), np.nan * error

    def _travel(self, setpoint: Array) -> Array:
        return np.abs(setpoint - self._last_moved[1])
