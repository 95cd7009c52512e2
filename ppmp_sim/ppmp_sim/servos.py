"""Each driven joint's PD controller, suited to its motor and to what it has to move."""

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.robots.robot import Robot, joint_limits
from ppmp_core.robots.robot_spec import Linkage, robot_spec
from ppmp_sim.settings import Servo

ROTOR_INERTIA = 1e-3
"""A geared motor's inertia per unit of its torque limit [kg m² / N m]; a URDF holds none."""

BRISK, STURDY = 40.0, 5.0
"""Whatever its motor, a joint is as stiff as if that could accelerate it at the first [rad/s²],
and carry the second times its load at home."""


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
