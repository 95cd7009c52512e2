"""The set-points for one robot, which always go on from the set-point that it holds.

A robot catches up with a distant set-point at its own limits, or in one step. So once it may have
missed part of the stream, it gets none until it rests; and then the stream starts from there.
"""

import math

import numpy as np

from ppmp_controller.motion.collision_avoidance import CollisionAvoidance
from ppmp_controller.motion.feedback import SETTLING, Feedback, nearest_turn
from ppmp_controller.motion.limiter import Limiter, Setpoint
from ppmp_controller.motion.limits import Bounds
from ppmp_controller.motion.tracking_filter import TrackingFilter
from ppmp_core.arrays import Array

LEASH = 1.5
"""Until the robot has moved, the stream strays no further than this many times its slack."""

LINGERING = 1.0
"""A blocked robot that braked by itself gets this long [s] to bring its set-point back to ours."""


class Stream:
    """It follows references, or else comes to rest and stops pushing against any obstacle."""

    def __init__(
        self, bounds: Bounds, tolerances: Array, avoidance: CollisionAvoidance | None
    ) -> None:
        self._limiter = Limiter(bounds, avoidance)
        self._filter = TrackingFilter(self._limiter, bounds, avoidance)
        self._endless = np.isinf(bounds.lower) & np.isinf(bounds.upper)
        self.feedback = Feedback(tolerances, self._endless)
        self._origin = self._reference = self._limiter.position
        self._seen = self._heading = self._stood = self._limiter.position
        self._blend_start = self._blend_time = 0.0
        self._last_moved = self._waits_until = self._lingers_until = -math.inf
        self._relaxing_to: Array | None = None
        self._ours = self._known = self._following = False
        self._must_brake = self._must_relax = self._starting = False
        self.interrupted = False

    @property
    def position(self) -> Array:
        return self._limiter.position

    @property
    def busy(self) -> bool:
        """Whether it has yet to come to rest, or to let go of an obstacle."""
        strained = self._must_relax and self.feedback.strained(self.position).any()
        return self._limiter.moving or bool(strained)

    @property
    def can_start(self) -> bool:
        at_rest = self.feedback.slow if self._known else self.feedback.settled()
        return bool(at_rest) and not (self.busy or self.interrupted)

    def lingers(self, now: float) -> bool:
        return now < self._lingers_until

    def observe(self, now: float, position: Array, velocity: Array, due: Array | None) -> Array:
        """Take the robot's state, and return each joint's distance from the set-point ``due``."""
        due = self.position if due is None else due
        self.feedback.update(now, position, velocity, due)
        if self.interrupted or not self._known:
            return 0 * due
        self._seen = due
        self.feedback.note_sag()
        return np.abs(self.feedback.position - due)

    def start(self) -> None:
        if not self._ours:
            self.feedback.forget()
        if not self._known or self.feedback.strained(self.position).any():
            self._limiter.reset(self.feedback.holding())
        self._join()
        self.feedback.has_moved = False

    def resume(self, now: float, blend_time: float) -> None:
        """Blend into the references that follow, over ``blend_time`` [s]."""
        self._blend_start, self._blend_time = now, blend_time
        self._origin = self._reference = self.position
        self._following, self._must_brake, self._relaxing_to = True, False, None
        self._filter.forget()

    def blend_left(self, time: float) -> float:
        return max(self._blend_start + self._blend_time - time, 0.0)

    def follow(self, now: float, reference: Array, age: float) -> None:
        self._reference = nearest_turn(reference, self._reference, self._endless)
        offset = self._reference - self._origin
        if self.blend_left(now):
            offset *= math.sin(math.pi / 2 * (now - self._blend_start) / self._blend_time) ** 2
        if not self.feedback.has_moved:  # an inactive controller would leap there once activated
            offset /= max((np.abs(offset) / (LEASH * self.feedback.slack + 1e-12)).max(), 1.0)
        self._filter.follow(now, self._origin + offset, age)

    def halt(self) -> None:
        if self._following:
            self._following, self._must_brake = False, True
        self._must_relax = self._known and self._relaxing_to is None

    def interrupt(self, now: float, rest: Array | None, after: float) -> None:
        """The robot stops by itself: at ``rest`` if that is known, and no sooner than ``after``."""
        if not self.interrupted:
            self._heading, self._stood = np.sign(self._limiter.state[1]), self.feedback.position
            self._limiter.reset(self.position if rest is None else rest)
            self._known, self._waits_until = rest is not None, now + after
        self._following = self._must_brake = self._must_relax = False
        self._relaxing_to, self._lingers_until, self.interrupted = None, -math.inf, True
        self.feedback.unsettle(now)

    def lose(self, now: float) -> None:
        """Something else has the robot, or has had it."""
        self.interrupt(now, None, 0.0)
        self._ours = self._known = self.interrupted = False

    def step(self, now: float, dt: float, armed: bool) -> Setpoint | None:
        """None: the robot is to be sent no command."""
        if self.interrupted and not self._rejoin(now, armed):
            return None
        if self._starting:
            self._starting = False
        elif self._must_brake:
            self._must_brake = not self._limiter.brake()
        elif self._following:
            self._filter.steer(now, dt)
        else:
            self._relax(now)
        if self._limiter.moving:
            self._last_moved = now
        elif not (armed or self.lingers(now)):
            return None
        return self._limiter.step(dt)

    def rest_of_plan(self, spacing: float) -> list[Setpoint]:
        return self._limiter.rest_of_plan(spacing)

    def _join(self) -> None:
        self.feedback.start_from(self.position)
        self._seen, self._ours, self._known, self._starting = self.position, True, True, True
        self._must_relax = False

    def _rejoin(self, now: float, armed: bool) -> bool:
        feedback = self.feedback
        if now < self._waits_until or not feedback.settled():
            return False
        self.interrupted = False
        if self._known:
            self._starting = self._must_relax = True
            return True
        # A free robot brakes beyond the last set-point that it answered. A blocked one is short of
        # it; or, if the set-point was on its way back already, has not moved.
        holding = feedback.holding()
        short = (self._seen - holding) * self._heading >= 0
        unmoved = np.abs(feedback.position - self._stood) <= feedback.noise
        blocked = (short | unmoved) & feedback.strained(self._seen)
        if armed or blocked.any():
            # Short of the last one, since the robot's own braking may have ended short of it.
            eased = self._seen + np.clip(holding - self._seen, -feedback.slack, feedback.slack)
            self._limiter.reset(np.where(blocked & short, eased, holding))
            self._join()
        if blocked.any():
            self._relaxing_to, self._lingers_until = holding, now + LINGERING
            self._limiter.aim(holding)
        return self._known

    def _relax(self, now: float) -> None:
        """Once after each halt, draw the set-point back to a robot that did not get there."""
        position, feedback = self.position, self.feedback
        if self._relaxing_to is not None:
            nearer = (feedback.holding() - self._relaxing_to) * np.sign(
                position - self._relaxing_to
            )
            self._must_brake = bool((nearer > feedback.slack).any())  # it was let go
            if self._must_brake or not self._limiter.moving:
                self._relaxing_to = None
        elif self._must_relax and now - self._last_moved >= SETTLING and feedback.settled():
            self._must_relax, strained = False, feedback.strained(position)
            if strained.any():
                self._relaxing_to = np.where(strained, feedback.holding(), position)
                self._limiter.aim(self._relaxing_to)
