"""Decides whether the robot may move, and limits how. It does no input or output."""

import math
from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from ppmp_controller.limiter import Limiter, Setpoint
from ppmp_controller.limits import Limits, per_joint, stream_bounds
from ppmp_controller.pursuit import Pursuit
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robot import Robot

AT_REST = 0.2
"""A stream starts only while every joint is measured slower than this [rad/s]."""

LATE_REPLY = 0.06
"""The stream brakes when the robot's state is this old [s], since the robot has braked too."""


class State(StrEnum):
    DISARMED = "disarmed"
    HOLDING = "holding"
    """Armed, and braking or at rest for lack of a fresh reference. It resumes by itself."""
    FOLLOWING = "following"
    FAULT = "fault"
    """Braking or at rest until ``reset``."""


class Governor:
    """Times are seconds on a steady clock. ``reason`` says why the state is not FOLLOWING."""

    def __init__(self, robot: Robot, limits: Limits) -> None:
        self._joints, self._limits = robot.joints, limits
        self._limiter = Limiter(bounds := stream_bounds(robot, limits))
        self._pursuit = Pursuit(self._limiter, bounds)
        self._tolerances = per_joint(robot, limits, "tracking_error")
        self._measured = self._velocity = self._blend_from = np.zeros(len(robot.joints))
        self._heard = self._followed = -math.inf
        self._blend_start = self._blend_time = 0.0
        self._must_brake = False
        self.state, self.reason = State.DISARMED, "not armed yet"

    @property
    def armed(self) -> bool:
        return self.state is State.FOLLOWING or self.state is State.HOLDING

    @property
    def moving(self) -> bool:
        return self._limiter.moving

    def hears(self, now: float) -> bool:
        return now - self._heard <= LATE_REPLY

    def arm(self, now: float) -> None:
        """Let references move the robot, from where it is measured to be."""
        if self.armed:
            return
        if self.state is State.FAULT:
            raise PPMPError(f"a fault is latched ({self.reason}). Reset it first.")
        if not self.hears(now):
            raise PPMPError("the robot does not answer.")
        if self.moving or np.abs(self._velocity).max() > AT_REST:
            raise PPMPError("the robot is still moving.")
        self._limiter.reset(self._measured)
        self._followed = -math.inf
        self._halt(State.HOLDING, "no reference yet")

    def disarm(self, reason: str) -> None:
        if self.armed:
            self._halt(State.DISARMED, reason)

    def fault(self, reason: str) -> None:
        """Brake, and latch the first reason."""
        if self.state is not State.FAULT:
            self._halt(State.FAULT, reason)

    def reset(self) -> None:
        """Clear a fault. Moving again takes ``arm``."""
        if self.state is State.FAULT:
            self._halt(State.DISARMED, "reset after a fault")

    def observe(self, now: float, position: Array, velocity: Array) -> None:
        """Take the robot's measured state."""
        if self.armed and now - self._heard > self._limits.silence:
            self.fault("the robot was silent")  # or this process stalled, and the robot braked
        self._measured, self._velocity, self._heard = position, velocity, now
        if self.armed:
            errors = np.abs(position - self._limiter.position)
            worst = (errors - self._tolerances).argmax()
            if not errors[worst] <= self._tolerances[worst]:
                self.fault(f"tracking error of {errors[worst]:.2f} in {self._joints[worst]}")

    def follow(
        self, now: float, names: Sequence[str], positions: Sequence[float], age: float = 0.0
    ) -> None:
        """Take a reference for a target seen ``age`` ago. Raises if it is refused."""
        reference = self._checked(names, positions, age)
        if not (self.armed and self.hears(now)):
            return
        if self.state is State.HOLDING:
            # After a short gap the reference is still near, and a slow blend would only lag it.
            unfinished = max(self._blend_start + self._blend_time - self._followed, 0.0)
            self._blend_time = min(self._limits.resume, now - self._followed + unfinished)
            self._blend_start, self._blend_from = now, self._limiter.position
            self.state, self.reason, self._must_brake = State.FOLLOWING, "", False
            self._pursuit.forget()
        self._followed = now
        if now - self._blend_start < self._blend_time:
            share = math.sin(math.pi / 2 * (now - self._blend_start) / self._blend_time) ** 2
            reference = (1 - share) * self._blend_from + share * reference
        self._pursuit.follow(now, reference, age)

    def step(self, now: float, dt: float) -> Setpoint | None:
        """Advance the stream by ``dt``. None: the robot is to be sent no command."""
        if self.armed:
            if now - self._heard > self._limits.silence:
                self.fault("the robot is silent")
            elif self.state is State.FOLLOWING:
                if not self.hears(now):
                    self._halt(State.HOLDING, "the robot's replies are late")
                elif now - self._followed > self._limits.timeout:
                    self._halt(State.HOLDING, "the target is lost or stale")
        elif not self.moving:
            return None
        if self._must_brake:
            self._must_brake = not self._limiter.brake()
        elif self.state is State.FOLLOWING:
            self._pursuit.steer(now, dt)
        return self._limiter.step(dt)

    def _halt(self, state: State, reason: str) -> None:
        self.state, self.reason, self._must_brake = state, reason, True

    def _checked(self, names: Sequence[str], positions: Sequence[float], age: float) -> Array:
        if len(positions) != len(names):
            raise PPMPError(f"a reference has {len(names)} names and {len(positions)} positions.")
        if sorted(names) != sorted(self._joints):
            wrong = ", ".join(sorted(set(names) ^ set(self._joints))) or "one is named twice"
            raise PPMPError(f"a reference's joints differ from the robot's: {wrong}.")
        by_name = dict(zip(names, positions, strict=True))
        reference = np.array([by_name[joint] for joint in self._joints])
        if not np.isfinite(reference).all():
            raise PPMPError("a reference holds NaN or infinity.")
        if not abs(age) <= self._limits.max_age:
            raise PPMPError(
                f"a reference is for a target {age:.2f} s old, beyond limits.max_age. "
                "If the camera is on another host, synchronise the clocks."
            )
        return reference
