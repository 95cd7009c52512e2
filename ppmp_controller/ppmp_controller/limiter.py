"""Turns references that may jump into a stream within position, velocity, acceleration and jerk."""

import numpy as np
import ruckig

from ppmp_controller.limits import Bounds
from ppmp_core.arrays import Array

_FAR = 1e3  # rad; keeps the plan of a joint without position limits finite

Setpoint = tuple[list[float], list[float], list[float]]
"""Each joint's position, velocity and acceleration."""


class Limiter:
    """Always follows a plan that ends at rest within the limits, so it is safe with no input."""

    def __init__(self, bounds: Bounds) -> None:
        self._lower, self._upper = bounds.lower, bounds.upper
        self._count = count = len(bounds.lower)
        self._planner = ruckig.Ruckig(count)
        self._problem = ruckig.InputParameter(count)
        self._problem.max_velocity = bounds.velocity.tolist()
        self._problem.max_acceleration = bounds.acceleration.tolist()
        self._problem.max_jerk = bounds.jerk.tolist()
        self._problem.synchronization = ruckig.Synchronization.No
        self.reset(np.clip(np.zeros(count), self._lower, self._upper))

    @property
    def position(self) -> Array:
        return np.array(self._state[0])

    @property
    def moving(self) -> bool:
        return self._plan is not None

    def reset(self, position: Array) -> None:
        """Start at rest, from the robot's measured position."""
        self._state: Setpoint = position.tolist(), [0.0] * self._count, [0.0] * self._count
        self._plan: ruckig.Trajectory | None = None
        self._elapsed = self._duration = 0.0

    def aim(self, reference: Array) -> None:
        """Head for a finite reference, or for the nearest position within the limits."""
        goal = np.clip(reference, np.maximum(self._lower, -_FAR), np.minimum(self._upper, _FAR))
        self._head_for(goal)

    def brake(self) -> bool:
        """Come to rest as soon as the limits allow. If False, ask again after the next step."""
        if not self.moving:
            return True
        # Ruckig's extrema of a velocity plan are wrong, so it only tells where to plan a path to.
        stop = self._calculate(ruckig.ControlInterface.Velocity)
        return stop is not None and self._head_for(
            np.clip(stop.at_time(stop.duration)[0], *self._room())
        )

    def step(self, dt: float) -> Setpoint:
        """The state ``dt`` further along the plan."""
        if self._plan is not None:
            self._elapsed += dt
            self._state = self._plan.at_time(self._elapsed)
            if self._elapsed >= self._duration:
                self.reset(np.array(self._state[0]))
        return self._state

    def _head_for(self, goal: Array) -> bool:
        """A new plan that fails or overshoots a limit is dropped: the old one is known good."""
        self._problem.target_position = goal.tolist()
        plan = self._calculate(ruckig.ControlInterface.Position)
        if plan is None:
            return False
        least, most = np.array([(each.min, each.max) for each in plan.position_extrema]).T
        lower, upper = self._room()
        if not ((least >= lower - 1e-9).all() and (most <= upper + 1e-9).all()):
            return False
        self._plan, self._elapsed, self._duration = plan, 0.0, plan.duration
        return True

    def _calculate(self, interface: ruckig.ControlInterface) -> ruckig.Trajectory | None:
        problem, plan = self._problem, ruckig.Trajectory(self._count)
        problem.control_interface = interface
        problem.current_position, problem.current_velocity, problem.current_acceleration = (
            self._state
        )
        try:
            return plan if self._planner.calculate(problem, plan) == ruckig.Result.Working else None
        except ruckig.RuckigError:
            return None

    def _room(self) -> tuple[Array, Array]:
        """A joint that is outside its limits may come back, but not go further out."""
        return np.minimum(self._lower, self._state[0]), np.maximum(self._upper, self._state[0])
