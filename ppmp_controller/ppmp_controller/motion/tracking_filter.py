"""Follows references smoothly: a third-order filter whose joints slow down together.

Each stage scales its whole vector by one factor, so a limit on one joint bends no path.
"""

import math

import numpy as np

from ppmp_controller.motion.collision_avoidance import CollisionAvoidance
from ppmp_controller.motion.extrapolation import Extrapolator
from ppmp_controller.motion.limiter import Limiter
from ppmp_controller.motion.limits import Bounds
from ppmp_core.arrays import Array

STRETCH = 0.01
"""The jerk is chosen anew this often, and at each reference [s]."""

POSITION_TIME, VELOCITY_TIME = 0.085, 0.028
"""Time constants [s]. With the stretch, they damp it critically, at about 35 rad/s."""

LAG = 0.006
"""Looking ahead cancels the filter's delay but for this [s], and for the distance to brake."""

BRAKING_SHARE = 0.8
"""Of a limit, in planning to arrive. The rest makes up for the next stage's lag."""

JERK_MARGIN = 1.5
"""A gap is closed no faster than in this many times the cube root of gap over jerk."""

CLEARANCE = 1e-4  # from the position limits [rad], which rounding would otherwise cross


class TrackingFilter:
    """Give it each reference with ``follow``, and call ``steer`` before each step."""

    def __init__(
        self, limiter: Limiter, bounds: Bounds, avoidance: CollisionAvoidance | None = None
    ) -> None:
        self._limiter, self._bounds, self._avoidance = limiter, bounds, avoidance
        self._extrapolator = Extrapolator(bounds.velocity)
        self._room = (
            np.maximum(bounds.lower + CLEARANCE, -1e3),
            np.minimum(bounds.upper - CLEARANCE, 1e3),
        )
        self._due = 0.0

    def forget(self) -> None:
        self._extrapolator.forget()

    def follow(self, now: float, reference: Array, age: float) -> None:
        self._extrapolator.add(now, np.clip(reference, *self._room), age)
        self._due = 0.0

    def steer(self, now: float, dt: float) -> None:
        if self._due < dt - 1e-9:
            self._due = max(STRETCH, dt)
            ahead = self._extrapolator.at(now, POSITION_TIME - LAG)
            goal = np.minimum(np.maximum(ahead, self._room[0]), self._room[1])
            state = np.array(self._limiter.state)
            if avoidance := self._avoidance:
                goal, avoidance.refused = avoidance.free_goal(now, state[0], state[1], goal), False
            steered = self._limiter.steer(self._jerk(state, goal, self._due), self._due)
            if not (steered or (avoidance and avoidance.refused)):  # then the last plan brakes
                self._limiter.aim(goal)
        self._due -= dt

    def _jerk(self, state: Array, goal: Array, duration: float) -> Array:
        position, velocity, acceleration = state
        bounds = self._bounds
        error = goal - position
        time = max(
            _closing_time(_share(error, bounds.acceleration), POSITION_TIME),
            JERK_MARGIN * _share(error, bounds.jerk) ** (1 / 3),
            _share(error, bounds.velocity) * 1.002,
        )
        if self._avoidance and (least := self._avoidance.least_time(position, error)) > time:
            time = least
            self._avoidance.note_slowed()
        shortfall = error / time - velocity
        time = max(
            _closing_time(_share(shortfall, bounds.jerk), VELOCITY_TIME * duration / STRETCH),
            _share(shortfall, bounds.acceleration),
        )
        change = shortfall / time - acceleration
        return change / max(duration, _share(change, bounds.jerk))


def _share(values: Array, limits: Array) -> float:
    """Of its limit, for the joint that is nearest to it."""
    return float((np.abs(values) / limits).max())


def _closing_time(share: float, least: float) -> float:
    """A gap over the rate at which to close it, so that the rate can be braked away in time."""
    return (least + math.sqrt(least * least + 2 * share / BRAKING_SHARE)) / 2
