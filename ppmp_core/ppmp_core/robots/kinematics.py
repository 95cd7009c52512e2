"""Hand trajectories to joint trajectories, by inverse kinematics within the URDF's limits."""

from collections import deque
from functools import partial
from typing import Any

import mink
import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.robots.clearance import Clearance
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot, joint_limits
from ppmp_core.robots.robot_spec import Linkage, robot_spec

POSTURE_COST = 0.02
"""Metres of hand error that weigh as much as a radian from home, for a typical joint."""

ORIENTATION_COST = 0.2
"""Metres of hand error that weigh as much as a radian of the hand's orientation."""

FACING_COST = 0.08
"""The same for the way that it points, which yields sooner: some arms lack the joints for it."""

LIMIT_MARGIN = 0.1
"""Solutions keep this far from the limits [rad], which leaves the policy room to adapt."""

_MAX_ITERATIONS = 200
_CONVERGED = 1e-3  # rad
_WALLS = 24
_MOST_PUSH = 0.02  # m, out of an overlap in one iteration


class Kinematics:
    """Forward and inverse kinematics of a robot's hands, in the robot's frame."""

    def __init__(
        self, robot: Robot, fast: bool = False, clearance: Clearance | None = None
    ) -> None:
        """With ``fast``, solutions spare the slow joints, which would hold all the others up."""
        model = robot_spec(robot).compile()
        limits = joint_limits(robot)
        self._linkage = linkage = Linkage(model, robot)
        self._sites = [model.site(hand).id for hand in robot.hands]
        self._configuration = mink.Configuration(model)

        margin = np.minimum(LIMIT_MARGIN, 0.1 * (limits.upper - limits.lower))
        self.bounds = limits.lower + margin, limits.upper - margin
        for name, *bounds in zip(robot.joints, *self.bounds, strict=True):
            model.joint(name).range = bounds
        self._limits = [mink.ConfigurationLimit(model)]
        self._clear = [_KeepingClear(clearance, linkage.own)] if clearance else []
        self._ties = [mink.EqualityConstraintTask(model, cost=1.0)] if model.neq else None
        self._hands = [
            mink.FrameTask(hand, "site", position_cost=1.0, orientation_cost=0.0, lm_damping=1.0)
            for hand in robot.hands
        ]
        axis = robot.approach and Pose(rpy=robot.hand_rpy).rotation.T @ robot.approach
        self._facings = [
            mink.AxisAlignTask(hand, "site", axis, cost=FACING_COST, lm_damping=1.0)
            for hand in robot.hands
            if axis is not None
        ]
        # Strong joints carry much of the body, so they are the last to move.
        reluctance = _given(limits.effort) / _given(limits.velocity) if fast else limits.effort
        cost = np.zeros(model.nv)
        cost[linkage.own] = POSTURE_COST * np.sqrt(
            _given(reluctance) / np.median(_given(reluctance))
        )
        self._posture = mink.PostureTask(model, cost=cost)
        self.rest_at(np.array(robot.home))

    def rest_at(self, home: Array, start: Array | None = None) -> None:
        """Solutions stay near ``home``. The first begins there too, or at ``start``."""
        self._start = home if start is None else start
        self._posture.set_target(self._linkage.positions(home))

    def hands(self, joints: Array) -> Array:
        """The position of each hand, of shape (hands, 3)."""
        self._configuration.update(self._linkage.positions(joints))
        return self._configuration.data.site_xpos[self._sites]

    def approaches(self, joints: Array) -> Array:
        """Which way each hand points, if the robot has an ``approach``; shape (hands, 3)."""
        self.hands(joints)
        turns = self._configuration.data.site_xmat[self._sites].reshape(-1, 3, 3)
        return turns @ self._facings[0].axis

    def jacobians(self, joints: Array) -> Array:
        """Of each hand's position, of shape (hands, 3, joints)."""
        self._configuration.update(self._linkage.positions(joints))
        model, data = self._configuration.model, self._configuration.data
        found = np.zeros((len(self._sites), 3, model.nv))
        for rows, site in zip(found, self._sites, strict=True):
            mujoco.mj_jacSite(model, data, rows, None, site)
        return found @ self._linkage.matrix

    def follow(
        self, paths: Array, rotations: Array | None = None, facing: Array | None = None
    ) -> tuple[Array, Array]:
        """Solve for each sample in turn, starting from the one before.

        Args:
            paths: The hands' positions, of shape (samples, hands, 3).
            rotations: Their orientations, of shape (samples, hands, 3, 3). By default, any.
            facing: In place of those, which way their ``approach`` should point; as ``paths``.

        Returns:
            The joints, of shape (samples, joints), and each sample's greatest miss [m].
        """
        solutions, misses = [], []
        joints = np.clip(self._start, *self.bounds)
        for task in self._hands:
            task.set_orientation_cost(0.0 if rotations is None else ORIENTATION_COST)
        if rotations is None:
            rotations = np.broadcast_to(np.eye(3), (*paths.shape, 3))
        tasks = [*self._hands, self._posture, *(() if facing is None else self._facings)]
        for sample, (goals, turns) in enumerate(zip(paths, rotations, strict=True)):
            for hand, (task, goal, turn) in enumerate(zip(self._hands, goals, turns, strict=True)):
                orientation = mink.SO3.from_matrix(turn.copy())
                task.set_target(mink.SE3.from_rotation_and_translation(orientation, goal))
                if facing is not None:
                    self._facings[hand].set_target(facing[sample, hand])
            joints = self._solve(joints, tasks)
            solutions.append(joints)
            misses.append(np.linalg.norm(self.hands(joints) - goals, axis=1).max())
        return np.array(solutions), np.array(misses)

    def _solve(self, guess: Array, tasks: list[mink.Task]) -> Array:
        self._configuration.update(self._linkage.positions(guess))
        solve = partial(mink.solve_ik, self._configuration, tasks, 1.0, "daqp", 1e-3)
        for keeping in self._clear:
            keeping.forget()
        for _ in range(_MAX_ITERATIONS):
            try:
                step = solve(limits=self._limits + self._clear, constraints=self._ties)
            except mink.NoSolutionFound:  # it is wedged, which teaching then reports
                step = solve(limits=self._limits, constraints=self._ties)
            self._configuration.integrate_inplace(step, 1.0)
            if np.abs(step).max() < _CONVERGED and all(k.settled(step) for k in self._clear):
                break
        return np.clip(self._configuration.q[self._linkage.own], *self.bounds)


class _KeepingClear(mink.Limit):
    """A gap is seen only once it is too small, so the latest are remembered, each as a plane."""

    def __init__(self, clearance: Clearance, own: list[int]) -> None:
        self._clearance, self._own = clearance, own
        self._walls: deque[tuple[Array, float]] = deque(maxlen=_WALLS)
        self._joints = np.empty(0)

    def forget(self) -> None:
        self._walls.clear()

    def settled(self, step: Array) -> bool:
        gaps = self._clearance.gaps(self._joints + step[self._own])
        return all(gap.distance > 0.9 * gap.wanted for gap in gaps) or len(self._walls) == _WALLS

    def compute_qp_inequalities(self, configuration: mink.Configuration, dt: float) -> Any:
        self._joints = joints = configuration.q[self._own]
        for gap in self._clearance.gaps(joints, slopes=True):
            if gap.distance < 0.98 * gap.wanted:
                push = min(gap.wanted - gap.distance, _MOST_PUSH)
                self._walls.append((gap.slope, gap.slope @ joints + push))
        if not self._walls:
            return mink.Constraint()
        slopes, least = map(np.array, zip(*self._walls, strict=True))
        rows = np.zeros((len(slopes), configuration.nv))
        rows[:, self._own] = -slopes
        return mink.Constraint(rows, slopes @ joints - least)


def _given(limits: Array) -> Array:
    """With a typical one for each that the URDF leaves out."""
    known = np.isfinite(limits)
    return np.where(known, limits, np.median(limits[known]) if known.any() else 1.0)
