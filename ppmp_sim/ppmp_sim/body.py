"""The simulated robot: joint PD at 500 Hz, under gravity and torque limits."""

import mujoco
import numpy as np

from ppmp_controller.robot_link import RobotState
from ppmp_core.arrays import Array
from ppmp_core.robot import Robot
from ppmp_sim.settings import Servo

COMMAND_LIFE = 0.02
"""A command's velocity is fed forward for this long [s]; after that its position is held."""


class Body:
    def __init__(
        self, model: mujoco.MjModel, data: mujoco.MjData, robot: Robot, servo: Servo
    ) -> None:
        self._model, self._data, self._damping = model, data, servo.damping
        self._positions = np.array([model.joint(name).qposadr[0] for name in robot.joints])
        self._velocities = np.array([model.joint(name).dofadr[0] for name in robot.joints])
        self._hands = [model.site(hand).id for hand in robot.hands]
        data.qpos[self._positions] = robot.home
        self.command(np.array(robot.home), np.zeros(len(robot.home)))
        mujoco.mj_forward(model, data)

    def command(self, position: Array, velocity: Array) -> None:
        # kp (q* - q) + kd (v* - v) is MuJoCo's position servo aimed at q* + (kd / kp) v*.
        self._data.ctrl = position + self._damping * velocity
        self._held, self._expiry = position, self._data.time + COMMAND_LIFE

    def step(self) -> None:
        if self._data.time > self._expiry:
            self._data.ctrl = self._held
        mujoco.mj_step(self._model, self._data)

    def state(self) -> RobotState:
        data = self._data
        return RobotState(
            data.qpos[self._positions], data.qvel[self._velocities], data.actuator_force.copy()
        )

    def hand(self) -> Array:
        """The mean position of the hands in use."""
        return self._data.site_xpos[self._hands].mean(axis=0)
