"""The simulated robot: a 500 Hz PD controller for each motor, under gravity and torque limits."""

import array
import math
from collections.abc import Sequence

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.arrays import Array
from ppmp_core.robots.robot import Robot, followers, joint_limits, read_urdf
from ppmp_core.robots.robot_spec import Linkage, robot_spec
from ppmp_sim.settings import Servo

STRAIN = 0.2
"""A joint that is at its torque limit for this long [s] has run out of torque."""

ROTOR_INERTIA = 1e-3
"""A geared motor's inertia per unit of its torque limit [kg m² / N m]; a URDF holds none."""

BRISK, STURDY = 40.0, 5.0
"""Whatever its motor, a joint is as stiff as if that could accelerate it at the first [rad/s²],
and carry the second times its load at home."""


def weakness(joints: list[str]) -> str:
    return bool(joints) * (
        f" {', '.join(joints)} ran out of torque. Lower limits.acceleration; or if the real "
        "robot's weight is compensated, set simulation.servo.weightless."
    )


class SimulatedRobot:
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


def add_servos(spec: mujoco.MjSpec, robot: Robot, servo: Servo) -> None:
    efforts, needs = joint_limits(robot).effort, _needs(robot)
    efforts = np.where(np.isfinite(efforts), efforts, np.maximum(2 * needs, 1.0))
    for name, effort, need in zip(robot.joints, efforts, needs, strict=True):
        strength = max(effort, need)
        spec.joint(name).armature = ROTOR_INERTIA * strength
        actuator = spec.add_actuator(name=name, target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        gain = strength / servo.full_torque_error
        actuator.set_to_position(kp=gain, kv=gain * servo.damping)
        actuator.forcerange = -effort, effort
    for body in spec.bodies[1:] if servo.weightless else ():
        body.gravcomp = 1.0


def _needs(robot: Robot) -> Array:
    model = robot_spec(robot).compile()
    data, linkage = mujoco.MjData(model), Linkage(model, robot)
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
    data.qpos = linkage.positions(np.array(robot.home))
    mujoco.mj_forward(model, data)
    inertias = []
    for column in np.ascontiguousarray(linkage.matrix.T):
        mujoco.mj_mulM(model, data, momentum := np.empty(model.nv), column)
        inertias.append(column @ momentum)
    return np.maximum(BRISK * np.array(inertias), STURDY * np.abs(data.qfrc_bias @ linkage.matrix))


def contact_force(model: mujoco.MjModel, data: mujoco.MjData, geoms: set[int]) -> float:
    """Of all contacts with these geoms together [N]."""
    total, result = 0.0, np.empty(6)
    for contact in range(data.ncon):
        if not geoms.isdisjoint(data.contact.geom[contact].tolist()):
            mujoco.mj_contactForce(model, data, contact, result)
            total += math.hypot(*result[:3].tolist())
    return total


def mean_velocity(model: mujoco.MjModel, data: mujoco.MjData, sites: Sequence[int]) -> Array:
    twists = np.empty((len(sites), 6))
    for site, twist in zip(sites, twists, strict=True):
        mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_SITE, site, twist, 0)
    return twists[:, 3:].mean(axis=0)


class Gauges:
    """Call ``feel`` after each step of the physics, and ``read`` for each row."""

    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, body: SimulatedRobot) -> None:
        self._model, self._data, self._body = model, data, body
        roots = model.body_rootid
        own = np.isin(roots[model.geom_bodyid], roots[model.site_bodyid[body.sites]])
        self._own = set(np.flatnonzero(own).tolist())
        self._peak, self._rows = 0.0, array.array("d")

    def feel(self) -> None:
        self._peak = max(self._peak, contact_force(self._model, self._data, self._own))

    def read(self, time: float) -> None:
        hand = mean_velocity(self._model, self._data, self._body.sites)
        self._rows.extend([time, self._peak, *hand, *self._body.state()[1]])
        self._peak = 0.0

    @property
    def rows(self) -> Array:
        """The time, the peak force since the last row, the hand's velocity, and each joint's."""
        return np.reshape(self._rows, (-1, 5 + len(self._body.state()[1])))
