"""The simulated robot: joint PD at 500 Hz, under gravity and torque limits."""

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.base.arrays import Array
from ppmp_core.robots.robot import Robot
from ppmp_sim.settings import Servo


class Body:
    def __init__(
        self, model: mujoco.MjModel, data: mujoco.MjData, robot: Robot, servo: Servo
    ) -> None:
        self._data, self._damping = data, servo.damping
        count = len(robot.joints)  # a scene's own actuators come after the robot's
        self._goals, self._efforts = data.ctrl[:count], data.actuator_force[:count]
        self._positions = np.array([model.joint(name).qposadr[0] for name in robot.joints])
        self._velocities = np.array([model.joint(name).dofadr[0] for name in robot.joints])
        self._hands = [model.site(hand).id for hand in robot.hands]
        data.qpos[self._positions] = robot.home
        self.command(robot.home, np.zeros(len(robot.home)))
        mujoco.mj_forward(model, data)

    def command(self, position: ArrayLike, velocity: ArrayLike) -> None:
        # kp (q* - q) + kd (v* - v) is MuJoCo's position servo aimed at q* + (kd / kp) v*.
        self._goals[:] = np.multiply(self._damping, velocity) + position

    def state(self) -> Array:
        """Rows of positions, velocities and efforts."""
        data = self._data
        return np.array([data.qpos[self._positions], data.qvel[self._velocities], self._efforts])

    def hand(self) -> Array:
        """The mean position of the hands in use."""
        return self._data.site_xpos[self._hands].mean(axis=0)
