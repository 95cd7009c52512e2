"""Hand trajectories to joint trajectories, by inverse kinematics within the URDF's limits."""

import mink
import mujoco
import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.robots.robot import Robot, joint_limits
from ppmp_core.robots.robot_spec import robot_spec

POSTURE_COST = 0.02
"""Metres of hand error that weigh as much as a radian from home, for a typical joint."""

ORIENTATION_COST = 0.2
"""Metres of hand error that weigh as much as a radian of the hand's orientation."""

LIMIT_MARGIN = 0.1
"""Solutions keep this far from the limits [rad], which leaves the policy room to adapt."""

_MAX_ITERATIONS = 200
_CONVERGED = 1e-3  # rad


class Kinematics:
    """Forward and inverse kinematics of a robot's hands, in the robot's frame."""

    def __init__(self, robot: Robot, fast: bool = False) -> None:
        """With ``fast``, solutions spare the slow joints, which would hold all the others up."""
        model = robot_spec(robot).compile()
        limits = joint_limits(robot)
        self._order = [model.joint(name).qposadr[0] for name in robot.joints]
        self._sites = [model.site(hand).id for hand in robot.hands]
        self._configuration = mink.Configuration(model)
        self._home = np.array(robot.home)

        margin = np.minimum(LIMIT_MARGIN, 0.1 * (limits.upper - limits.lower))
        self._bounds = limits.lower + margin, limits.upper - margin
        for name, *bounds in zip(robot.joints, *self._bounds, strict=True):
            model.joint(name).range = bounds
        self._limits = [mink.ConfigurationLimit(model)]
        self._hands = [
            mink.FrameTask(hand, "site", position_cost=1.0, orientation_cost=0.0, lm_damping=1.0)
            for hand in robot.hands
        ]
        # Strong joints carry much of the body, so they are the last to move.
        reluctance = limits.effort / limits.velocity if fast else limits.effort
        cost = POSTURE_COST * np.sqrt(reluctance / np.median(reluctance))
        self._posture = mink.PostureTask(model, cost=self._in_model_order(cost))
        self._posture.set_target(self._in_model_order(self._home))

    def hands(self, joints: Array) -> Array:
        """The position of each hand, of shape (hands, 3)."""
        self._configuration.update(self._in_model_order(joints))
        return self._configuration.data.site_xpos[self._sites]

    def jacobians(self, joints: Array) -> Array:
        """Of each hand's position, of shape (hands, 3, joints)."""
        self._configuration.update(self._in_model_order(joints))
        model, data = self._configuration.model, self._configuration.data
        found = np.zeros((len(self._sites), 3, model.nv))
        for rows, site in zip(found, self._sites, strict=True):
            mujoco.mj_jacSite(model, data, rows, None, site)
        return found[..., self._order]

    def follow(self, paths: Array, rotations: Array | None = None) -> tuple[Array, Array]:
        """Solve for each sample in turn, starting from the one before.

        Args:
            paths: The hands' positions, of shape (samples, hands, 3).
            rotations: Their orientations, of shape (samples, hands, 3, 3). By default, any.

        Returns:
            The joints, of shape (samples, joints), and each sample's greatest miss [m].
        """
        solutions, misses = [], []
        joints = np.clip(self._home, *self._bounds)
        for task in self._hands:
            task.set_orientation_cost(0.0 if rotations is None else ORIENTATION_COST)
        if rotations is None:
            rotations = np.broadcast_to(np.eye(3), (*paths.shape, 3))
        for goals, turns in zip(paths, rotations, strict=True):
            for task, goal, turn in zip(self._hands, goals, turns, strict=True):
                orientation = mink.SO3.from_matrix(turn.copy())
                task.set_target(mink.SE3.from_rotation_and_translation(orientation, goal))
            joints = self._solve(joints)
            solutions.append(joints)
            misses.append(np.linalg.norm(self.hands(joints) - goals, axis=1).max())
        return np.array(solutions), np.array(misses)

    def _solve(self, guess: Array) -> Array:
        self._configuration.update(self._in_model_order(guess))
        tasks = [*self._hands, self._posture]
        for _ in range(_MAX_ITERATIONS):
            step = mink.solve_ik(self._configuration, tasks, 1.0, "daqp", 1e-3, limits=self._limits)
            self._configuration.integrate_inplace(step, 1.0)
            if np.abs(step).max() < _CONVERGED:
                break
        return np.clip(self._configuration.q[self._order], *self._bounds)

    def _in_model_order(self, values: Array) -> Array:
        ordered = np.empty(len(values))
        ordered[self._order] = values
        return ordered
