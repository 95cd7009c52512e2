"""Turns references that may jump into a stream within position, velocity, acceleration and jerk."""

from dataclasses import dataclass

import numpy as np
import ruckig

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.settings import setting


@dataclass(frozen=True)
class MotionLimits:
    """The limits that a URDF does not hold."""

    acceleration: float = setting("For every joint [rad/s²].", 25.0, within=(1e-3, 1e4))
    jerk: float = setting("For every joint [rad/s³].", 600.0, within=(1e-3, 1e7))
    margin: float = setting("Kept from each position limit [rad].", 0.03, within=(0, 1))


class Limiter:
    """Always follows a plan that ends at rest within the limits, so it is safe with no input."""

    def __init__(self, lower: Array, upper: Array, velocity: Array, limits: MotionLimits) -> None:
        self._lower, self._upper = lower + limits.margin, upper - limits.margin
        if not (self._lower < self._upper).all():
            raise PPMPError(f"limits.margin, {limits.margin:g}, leaves a joint no room to move.")
        self._count = count = len(lower)
        self._planner = ruckig.Ruckig(count)
        self._problem = ruckig.InputParameter(count)
        self._problem.max_velocity = velocity.tolist()
        self._problem.max_acceleration = [limits.acceleration] * count
        self._problem.max_jerk = [limits.jerk] * count
        self._problem.synchronization = ruckig.Synchronization.No
        self.reset(np.clip(np.zeros(count), self._lower, self._upper))

    def reset(self, position: Array) -> None:
        """Start at rest, from the robot's measured position."""
        self._state = position.tolist(), [0.0] * self._count, [0.0] * self._count
        self._plan: ruckig.Trajectory | None = None
        self._elapsed = 0.0

    def aim(self, reference: Array) -> None:
        """Head for a finite reference, or for the nearest position within the limits."""
        self._problem.target_position = np.clip(reference, self._lower, self._upper).tolist()
        self._replan(ruckig.ControlInterface.Position)

    def brake(self) -> None:
        """Come to rest as soon as the limits allow."""
        self._replan(ruckig.ControlInterface.Velocity)

    def step(self, dt: float) -> tuple[list[float], list[float]]:
        """Position and velocity, ``dt`` further along the plan."""
        if self._plan is not None:
            self._elapsed += dt
            self._state = self._plan.at_time(self._elapsed)
            if self._elapsed >= self._plan.duration:
                self.reset(np.array(self._state[0]))
        return self._state[0], self._state[1]

    def _replan(self, interface: ruckig.ControlInterface) -> None:
        """A new plan that fails or overshoots a limit is dropped: the old one is known good."""
        problem = self._problem
        problem.control_interface = interface
        problem.current_position, problem.current_velocity, problem.current_acceleration = (
            self._state
        )
        plan = ruckig.Trajectory(self._count)
        try:
            result = self._planner.calculate(problem, plan)
        except ruckig.RuckigError:
            return
        if result == ruckig.Result.Working and self._stays_inside(plan):
            self._plan, self._elapsed = plan, 0.0

    def _stays_inside(self, plan: ruckig.Trajectory) -> bool:
        # A joint that starts outside its limits may come back, but not go further out.
        least, most = np.array([(each.min, each.max) for each in plan.position_extrema]).T
        start = self._state[0]
        return bool(
            (least >= np.minimum(self._lower, start) - 1e-9).all()
            and (most <= np.maximum(self._upper, start) + 1e-9).all()
        )
