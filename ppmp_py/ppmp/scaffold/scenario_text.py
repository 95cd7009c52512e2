"""The text of a starter scenario: the person, the camera and the limits that suit a layout."""

import json
import math
from collections.abc import Iterable

import mujoco
import numpy as np

from ppmp.scaffold.fingers import Stroke
from ppmp.scaffold.layout import JOINT_SPEED, Layout
from ppmp_core.arrays import Array
from ppmp_core.robots.geometry import Detail
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import read_urdf
from ppmp_core.robots.robot_spec import Linkage, robot_spec

MODEL = "handover.ppmp"
OFFSET = 0.1
"""From the middle of the person's hand to the fingers' hold on the object [m]."""
HANDING_HEIGHT = 1.15
"""The floor is drawn this far below the hands, unless the robot stands on it [m]."""

VIEWS = ((0.05, -1.05, 0.45), (0.05, 1.05, 0.45), (0.35, -0.8, 0.8), (0.35, 0.8, 0.8))
"""Where a camera may stand, from the hands: toward the person, to the left, and up [m]."""


def scenario_text(layout: Layout, urdf: str, stroke: Stroke | None, gives: bool) -> str:
    robot, ground = layout.robot, layout.ground
    axes = Pose(rpy=(0.0, 0.0, layout.bearing)).rotation.T
    meet = layout.meet + OFFSET * axes[0]
    drop = min(0.2, meet[2] - ground.point[2] - 0.08) if ground else 0.2
    rest = meet + np.array([0.42, 0.0, -drop]) @ axes
    camera, room = _camera(layout, meet, rest, axes), layout.leeway + 0.03
    # Behind its home, it has room to give way.
    ends = np.array([layout.rest - 0.1 * axes[0], layout.meet - room, layout.meet + room])
    floor = min(meet[2] - HANDING_HEIGHT, ground.point[2] if ground else math.inf)
    floor = ground.point[2] if ground and ground.name == "the floor" else floor
    joints = read_urdf(robot).joints
    slides = np.array([joints[name].get("type") == "prismatic" for name in robot.joints])
    lines = [
        "# A starter handover from `ppmp init`. docs/scenarios.md in PPMP explains every key.",
        "version: 1",
        "",
        "robot:",
        f"  urdf: {_quoted(urdf)}",
        robot.arguments and f"  arguments: {_quoted(robot.arguments)}",
        f"  frame: {_quoted(robot.frame)}  # the frame of every position below",
        f"  hands: {_quoted(robot.hands)}",
        f"  hand_offset: {_row(robot.hand_offset)}  # the tool centre point; add any tool's length",
        robot.approach and f"  approach: {_row(robot.approach)}  # this axis faces the person",
        "  joints:  # each with its home position",
        *(f"    {_quoted(n)}: {at:g}" for n, at in zip(robot.joints, robot.home, strict=True)),
        robot.parked and "  parked:  # not driven; any other such joint must stand at 0",
        *(f"    {_quoted(n)}: {at:g}" for n, at in zip(robot.parked, robot.parked_at, strict=True)),
        "",
        "policy:",
        f"  model: {MODEL}  # from synthetic demonstrations; `ppmp teach` fits your own",
        gives and "  pause: 4  # the robot holds the object out for this long",
        "",
        "teaching:",
        "  lead: 0.15  # compensates for the latency from the camera to the joints",
        gives and "  clock: true  # a time-driven phase, so that the robot moves first",
        "",
        "limits:  # for working beside a person",
        "  separation: 0.055  # from the centre of their hand; near it, the arm slows to 0.25 m/s",
        "  hand_speed: 0.5",
        f"  hand_lower: {_row(ends.min(axis=0))}",
        f"  hand_upper: {_row(ends.max(axis=0))}",
        f"  velocity: {_row(np.where(slides, 0.25, JOINT_SPEED)) if slides.any() else JOINT_SPEED}",
        f"  acceleration: {_row(np.where(slides, 1, 5)) if slides.any() else 5}",
        "  jerk: 100",
        slides.any() and f"  tracking_error: {_row(np.where(slides, 0.05, 0.35))}",
        slides.any() and f"  margin: {_row(np.where(slides, 0.005, 0.03))}",
        f"  clearance: {layout.clearance:g}",
        ground and "  planes:  # add your walls here, and other things under `boxes`",
        ground and f"    - {{name: {ground.name}, point: {_row(ground.point)}, normal: [0, 0, 1]}}",
        "  max_hold: 5  # without a target for this long, the bridge disarms",
        "",
        "meeting:",
        f"  offset: {_row(-OFFSET * axes[0])}  # from the centre of their hand to the grasp point",
        "  dwell: 0.5  # a hand that rests for less is a feint",
        "  drift: 0.04  # a hand that sways by less is at rest",
        "",
        "link:  # set the names from here on to your robot's; a simulation has its own",
        "  controller: /joint_trajectory_controller",
        "gripper:  # remove this section if your arm has none",
        "  action: /gripper_controller/gripper_cmd",
        f"  on_meeting: {'open' if gives else 'close'}",
        f"  open: {stroke.open:g}"
        if stroke
        else "  open: 0.04  # a guess: set open and closed for your gripper",
        f"  closed: {stroke.closed if stroke else 0:g}",
        stroke
        and f"  # joint: {_quoted(stroke.joint)}  # if joint_states has it, to verify grasps",
        "  effort: 40",
        "  seconds: 0.3",
        "  release_on: pull  # without a force sensor: sight, which may drop the object",
        "force:  # only for giving",
        "  topic: /force_torque_sensor_broadcaster/wrench",
        "",
        "target:  # a glove",
        "  color: green",
        "",
        "camera:  # for your own, see `ppmp calibrate`",
        f"  position: {_row(camera.position)}",
        f"  rpy: {_row(camera.rpy)}",
        "",
        "simulation:",
        f"  floor: {floor:.3f}",
        "  servo: {weightless: true}",
        "  person:",
        f"    role: {'taker' if gives else 'giver'}",
        layout.bearing and f"    bearing: {layout.bearing:.4f}",
        f"    rest: {_row(rest)}",
        f"    meet: {_row(meet)}",
        f"    spread: {_row(layout.spread)}",
        "    sway: 0.01",
    ]
    return "".join(f"{line}\n" for line in lines if isinstance(line, str))


def _camera(layout: Layout, meet: Array, rest: Array, axes: Array) -> Pose:
    """The first from which the robot hides least of the glove's way."""
    model = robot_spec(layout.robot, Detail.SOLID).compile()
    data = mujoco.MjData(model)
    data.qpos = Linkage(model, layout.robot).positions(np.array(layout.robot.home))
    mujoco.mj_kinematics(model, data)
    places = [
        rest,
        *(meet + sign * row for row in np.diag(layout.spread) @ axes for sign in (1, -1)),
    ]

    def hidden(eye: Array) -> int:
        rays = (mujoco.mj_ray(model, data, eye, at - eye, None, 1, -1, None) for at in places)
        return sum(0 <= share < 1 for share in rays)

    eye = min(meet + np.array(VIEWS) @ axes, key=hidden)
    x, y, z = 0.6 * meet + 0.4 * rest - eye
    return Pose(tuple(eye), (0.0, math.atan2(-z, math.hypot(x, y)), math.atan2(y, x)))


def _row(values: Iterable[float]) -> str:
    return f"[{', '.join(f'{round(float(value), 3) + 0.0:g}' for value in values)}]"


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
