"""Builds the MuJoCo model of the lab: the robot with its servos, the target, and the camera."""

import math

import mujoco
import numpy as np

from ppmp_controller.limits import PERIOD
from ppmp_core.robots.pose import OPTICAL_AXES, Pose
from ppmp_core.robots.robot import Robot, joint_limits
from ppmp_core.robots.robot_spec import robot_spec
from ppmp_sim.settings import Ball, Person, Sensor, Servo, SimSettings

ROTOR_INERTIA = 1e-3
"""A geared motor's inertia per unit of its torque limit [kg m² / N m]; a URDF holds none."""

BALL_CONTACT = (-12000.0, -30.0)
"""MuJoCo's stiffness and damping. They give a restitution near 0.65: a basketball on padding."""

AIR_DENSITY = 1.2  # kg/m³
DRAG_COEFFICIENT = 0.5  # a sphere's

BONE_RADIUS = 0.03  # m

_SHAPE = mujoco.mjtGeom
_METAL = (0.82, 0.82, 0.85, 1.0)
_SKIN = (0.87, 0.68, 0.56, 1.0)
_CLOTHES = (0.32, 0.34, 0.42, 1.0)


def lab_spec(settings: SimSettings) -> mujoco.MjSpec:
    spec = robot_spec(settings.robot)
    spec.option.timestep = PERIOD
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    _add_bones(spec, settings.robot)
    for geom in spec.geoms:
        geom.conaffinity = 0  # the robot's parts may touch other things, but not each other
    _add_servos(spec, settings.robot, settings.simulation.servo)
    _add_room(spec)
    if settings.simulation.task == "ball_push":
        _add_ball(spec, settings.simulation.ball, settings.seed)
    else:
        _add_person(spec, settings.simulation.person)
    _add_camera(spec, settings.camera, settings.simulation.sensor)
    return spec


def _add_bones(spec: mujoco.MjSpec, robot: Robot) -> None:
    """A link whose shapes were all meshes gets capsules to its children, and a hand a palm."""
    for body in spec.bodies[1:]:
        if not body.geoms:
            ends = [child.pos for child in body.bodies]
            for end in ends + [np.array(robot.hand_offset)] * (body.name in robot.hands):
                if np.linalg.norm(end) > 0.01:
                    shape = {"type": _SHAPE.mjGEOM_CAPSULE, "size": (BONE_RADIUS, 0, 0)}
                    body.add_geom(**shape, fromto=(0, 0, 0, *end), mass=0, rgba=_METAL)


def _add_servos(spec: mujoco.MjSpec, robot: Robot, servo: Servo) -> None:
    for name, effort in zip(robot.joints, joint_limits(robot).effort, strict=True):
        spec.joint(name).armature = ROTOR_INERTIA * effort
        actuator = spec.add_actuator(name=name, target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        gain = effort / servo.full_torque_error
        actuator.set_to_position(kp=gain, kv=gain * servo.damping)
        actuator.forcerange = -effort, effort


def _add_room(spec: mujoco.MjSpec) -> None:
    world = spec.worldbody
    world.add_light(pos=(1, 0, 4), dir=(0, 0, -1), diffuse=(0.4, 0.4, 0.4), castshadow=False)
    spec.visual.headlight.ambient = 0.3, 0.3, 0.3
    spec.visual.headlight.specular = 0.0, 0.0, 0.0
    _decorate(world, type=_SHAPE.mjGEOM_PLANE, size=(4, 4, 8), rgba=(0.55, 0.53, 0.5, 1))


def _add_person(spec: mujoco.MjSpec, person: Person) -> None:
    world = spec.worldbody
    x, y, z = person.rest
    x, y = x + 0.2, y - 0.15
    trunk = (x, y, 0.2, x, y, z + 0.35)
    _decorate(world, type=_SHAPE.mjGEOM_CAPSULE, size=(0.14, 0, 0), fromto=trunk, rgba=_CLOTHES)
    _decorate(world, size=(0.1, 0, 0), pos=(x, y, z + 0.62), rgba=_SKIN)
    glove = world.add_body(name="target", mocap=True, pos=person.rest)
    _decorate(glove, size=(person.glove_radius, 0, 0), rgba=(*person.glove_rgb, 1))
    forearm = (0.05, 0, 0, 0.33, 0, 0.04)
    _decorate(glove, type=_SHAPE.mjGEOM_CAPSULE, size=(0.028, 0, 0), fromto=forearm, rgba=_SKIN)


def _add_ball(spec: mujoco.MjSpec, ball: Ball, seed: int) -> None:
    world = spec.worldbody
    body = world.add_body(name="target", pos=ball.rest)
    body.add_freejoint(name="target")
    body.add_geom(
        size=(ball.radius, 0, 0),
        mass=ball.mass * np.random.default_rng([seed, 2]).uniform(0.9, 1.1),
        typeinertia=mujoco.mjtGeomInertia.mjINERTIA_SHELL,
        rgba=(*ball.rgb, 1),
        priority=1,
        solref=BALL_CONTACT,
        friction=(0.7, 0, 0),
        fluid_ellipsoid=1,
        fluid_coefs=(DRAG_COEFFICIENT / 2, 0, 0.5, 0, 0),  # no lift; MuJoCo's drag has no half
    )
    spec.option.density = AIR_DENSITY
    spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC

    world.add_site(name="ceiling", pos=ball.pivot)
    body.add_site(name="knot", pos=(0, 0, ball.radius))
    string = spec.add_tendon(limited=True, range=(0, ball.string), width=0.003, rgba=(1, 1, 1, 1))
    string.wrap_site("ceiling")
    string.wrap_site("knot")

    # The person's hand: a soft link to the ball, which is off unless they hold it.
    grip = world.add_body(name="grip", mocap=True, pos=ball.rest)
    arm = (ball.radius, 0, 0, ball.radius + 0.35, 0, -0.1)
    _decorate(grip, type=_SHAPE.mjGEOM_CAPSULE, size=(0.04, 0, 0), fromto=arm, rgba=_SKIN)
    link = spec.add_equality(type=mujoco.mjtEq.mjEQ_CONNECT, objtype=mujoco.mjtObj.mjOBJ_BODY)
    link.name1, link.name2, link.solref, link.data[:3] = "target", "grip", (0.04, 1), 0


def _decorate(body: mujoco.MjsBody, **properties: object) -> None:
    """Add a shape that is seen but touches nothing."""
    body.add_geom(contype=0, conaffinity=0, **properties)


def _add_camera(spec: mujoco.MjSpec, pose: Pose, sensor: Sensor) -> None:
    quaternion = np.empty(4)
    looking_down_minus_z = pose.rotation @ OPTICAL_AXES @ np.diag([1.0, -1.0, -1.0])
    mujoco.mju_mat2Quat(quaternion, looking_down_minus_z.ravel())
    spec.worldbody.add_camera(
        name="camera", pos=pose.position, quat=quaternion, fovy=math.degrees(sensor.field_of_view)
    )
    spec.visual.global_.offwidth, spec.visual.global_.offheight = sensor.size
    spec.visual.quality.offsamples = spec.visual.quality.shadowsize = 0
    spec.visual.quality.numslices, spec.visual.quality.numstacks = 20, 12
    spec.stat.extent = 1.0  # so that the clipping planes are in metres
    spec.visual.map.znear, spec.visual.map.zfar = 0.1, 20.0
