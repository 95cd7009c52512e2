"""The simulated robot: joint PD at 500 Hz, under gravity and torque limits."""

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.base.arrays import Array
from ppmp_core.robots.robot import Robot, followers, read_urdf
from ppmp_sim.settings import Servo

STRAIN = 0.2
"""A joint that is at its torque limit for this long [s] has run out of torque."""


def weakness(joints: list[str]) -> str:
    return bool(joints) * (
        f" {', '.join(joints)} ran out of torque. Lower limits.acceleration; or if the real "
        "robot's weight is compensated, set simulation.servo.weightless."
    )


class Body:
    def __init__(
        self, model: mujoco.MjModel, data: mujoco.MjData, robot: Robot, servo: Servo
    ) -> None:
        self._data, self._damping = data, servo.damping
        count = len(robot.joints)  # a scene's own actuators come after the robot's
        self._goals, self._efforts = data.ctrl[:count], data.actuator_force[:count]
        self._positions = np.array([model.joint(name).qposadr[0] for name in robot.joints])
        self._velocities = np.array([model.joint(name).dofadr[0] for name in robot.joints])
        self.sites = [model.site(hand).id for hand in robot.hands]
        data.qpos[self._positions] = robot.home
        for name, (leader, multiplier, offset) in followers(robot, read_urdf(robot)).items():
            data.joint(name).qpos = multiplier * robot.home[leader] + offset
        self._names, self._most = robot.joints, model.actuator_forcerange[:count, 1]
        self._straining = np.zeros(count)
        self.out_of_torque: list[str] = []
        self.command(robot.home, np.zeros(len(robot.home)))
        mujoco.mj_forward(model, data)

    def command(self, position: ArrayLike, velocity: ArrayLike) -> None:
        # kp (q* - q) + kd (v* - v) is MuJoCo's position servo aimed at q* + (kd / kp) v*.
        self._goals[:] = np.multiply(self._damping, velocity) + position

    def state(self) -> Array:
        """Rows of positions, velocities and efforts."""
        data = self._data
        return np.array([data.qpos[self._positions], data.qvel[self._velocities], self._efforts])

    def note_strain(self, dt: float) -> None:
        """Call now and then, to add to ``out_of_torque``."""
        self._straining = (self._straining + dt) * (np.abs(self._efforts) >= 0.999 * self._most)
        for joint in np.flatnonzero(self._straining >= STRAIN):
            if self._names[joint] not in self.out_of_torque:
                self.out_of_torque.append(self._names[joint])

    def excuse(self) -> str:
        """A sentence to follow a fault, if a joint has been at its torque limit."""
        now = [name for name, time in zip(self._names, self._straining, strict=True) if time]
        return weakness(list(dict.fromkeys(now + self.out_of_torque)))

    def hand(self) -> Array:
        """The mean position of the hands in use."""
        return self._data.site_xpos[self.sites].mean(axis=0)
