"""A robot as its URDF describes it: which joints move, their limits, and its hands."""

import math
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Pose, Vector
from ppmp_core.robots.tree import Tree
from ppmp_core.robots.urdf import read_description
from ppmp_core.settings import setting


@dataclass(frozen=True)
class NamedPose:
    name: str = setting("Name by which a script refers to the pose.")
    joints: tuple[str, ...] = setting(
        "Joints whose position in this pose differs from their home position."
    )
    at: tuple[float, ...] = setting("Position of each of the pose's joints [rad].")


@dataclass(frozen=True)
class Robot:
    urdf: str = setting("The robot's URDF or xacro file: a path, package://..., or topic:NAME.")
    joints: tuple[str, ...] = setting(
        "Joints that PPMP drives. In a scenario, each is given with its home position [rad]. "
        "Every other joint stands still, or mimics a driven one."
    )
    home: tuple[float, ...] = setting(
        "Home position of each driven joint, which inverse kinematics stays near [rad]."
    )
    hands: tuple[str, ...] = setting("End-effector links, one for each demonstrated hand.")
    hand_offset: Vector = setting(
        "Position of the tool centre point (TCP) in the frame of its end-effector link [m].",
        (0.0, 0.0, 0.0),
    )
    hand_rpy: Vector = setting(
        "Orientation of the demonstrated hand's axes in the frame of the end-effector link, as "
        "roll, pitch and yaw [rad].",
        (0.0, 0.0, 0.0),
    )
    frame: str = setting(
        "The robot's frame, in which targets and obstacles are given. Its z must point up. It is "
        "a link of the URDF, or a new name of your choice.",
        "base_link",
    )
    root: Pose = setting(
        "Pose of the link named by `robot.frame`. If that is no link, the pose of the URDF's root.",
        Pose(),
    )
    arguments: tuple[str, ...] = setting("Arguments for xacro, each as name:=value.", ())
    approach: Vector | None = setting(
        "Approach axis of the end-effector, in the frame of its link. If it is set, retargeting "
        "points this axis at the target and ignores recorded orientations.",
        None,
    )
    parked: tuple[str, ...] = setting(
        "Undriven joints that stand at a position other than 0. In a scenario, each is given with "
        "that position [rad].",
        (),
    )
    parked_at: tuple[float, ...] = setting("Position of each joint in `robot.parked` [rad].", ())
    poses: tuple[NamedPose, ...] = setting(
        "Named joint configurations that a script can move the arm to. A joint that a pose leaves "
        "out is at its home position [rad].",
        (),
    )


@dataclass(frozen=True, eq=False)
class JointLimits:
    """The URDF's limits, each of shape (joints,), in SI. One that it leaves out is infinite."""

    lower: Array
    upper: Array
    velocity: Array
    effort: Array


def read_urdf(robot: Robot) -> Tree:
    """Checked against the joints and hands that ``robot`` names."""
    tree = Tree(read_description(robot.urdf, robot.arguments), robot.urdf)
    for kind, names, valid in (
        ("movable joint", robot.joints + robot.parked, tree.movable()),
        ("link", robot.hands, list(tree.links)),
    ):
        if not names:
            raise PPMPError(f"{robot.urdf}: choose at least one {kind} of {', '.join(valid)}.")
        for name in names:
            if name not in valid:
                raise PPMPError(f'{robot.urdf}: no {kind} "{name}". It has: {", ".join(valid)}.')
    for name in robot.joints + robot.parked:
        if (leader := tree.leader(name)[0]) != name:
            raise PPMPError(f"{robot.urdf}: {name} mimics {leader}, so name only {leader}.")
    if len(robot.parked) != len(robot.parked_at) or set(robot.parked) & set(robot.joints):
        raise PPMPError("robot.parked must give a position to joints that are not in robot.joints.")
    for pose in robot.poses:
        if pose.name in ("", "home"):
            raise PPMPError(f'robot.poses: give "{pose.name}" another name.')
        if unknown := [name for name in pose.joints if name not in robot.joints]:
            raise PPMPError(
                f'robot.poses.{pose.name}: "{unknown[0]}" is not one of {", ".join(robot.joints)}.'
            )
    if robot.approach is not None and not any(robot.approach):
        raise PPMPError("robot.approach must be a direction, such as [0, 0, 1].")
    return tree


def followers(robot: Robot, tree: Tree) -> dict[str, tuple[int, float, float]]:
    """Each joint that mimics a driven one: that one's index, the multiplier and the offset."""
    leaders = {name: tree.leader(name) for name in tree.movable() if name not in robot.joints}
    return {
        name: (robot.joints.index(leader), multiplier, offset)
        for name, (leader, multiplier, offset) in leaders.items()
        if leader in robot.joints
    }


def joint_limits(robot: Robot) -> JointLimits:
    """A joint also keeps within the limits of any that mimics it."""
    tree = read_urdf(robot)
    lower, upper, velocity, effort = np.array([limits_of(tree, name) for name in robot.joints]).T
    for name, (leader, multiplier, offset) in followers(robot, tree).items():
        low, high, speed, _ = limits_of(tree, name)
        if multiplier and low < high:
            low, high = sorted((end - offset) / multiplier for end in (low, high))
            velocity[leader] = min(velocity[leader], speed / abs(multiplier))
            if max(low, lower[leader]) < min(high, upper[leader]):  # makers get the sign wrong
                lower[leader], upper[leader] = max(low, lower[leader]), min(high, upper[leader])
    for name, home, low, high in zip(robot.joints, robot.home, lower, upper, strict=True):
        if not low <= home <= high and not _within_hard_limits(tree, name, home):
            raise PPMPError(
                f"the home position of {name}, {home:g}, is outside its limits, {low:g} to "
                f"{high:g}."
            )
    return JointLimits(lower, upper, velocity, effort)


def revolving(robot: Robot) -> list[bool]:
    """For each joint, whether it turns, and does not slide."""
    tree = read_urdf(robot)
    return [tree.joints[name].get("type") != "prismatic" for name in robot.joints]


def limits_of(tree: Tree, name: str) -> tuple[float, float, float, float]:
    """Lower, upper, velocity and effort. Of a hard and a soft limit, the tighter holds."""
    joint = tree.joints[name]
    lower, upper, velocity, effort = (
        tree.numbers(joint, "limit", key, "0")[0]
        for key in ("lower", "upper", "velocity", "effort")
    )
    if joint.get("type") == "continuous":
        lower, upper = -math.inf, math.inf
    else:
        (low,) = tree.numbers(joint, "safety_controller", "soft_lower_limit", "-inf")
        (high,) = tree.numbers(joint, "safety_controller", "soft_upper_limit", "inf")
        if max(lower, low) < min(upper, high):  # two zeros are a way of giving none
            lower, upper = max(lower, low), min(upper, high)
    return lower, upper, velocity if velocity > 0 else math.inf, effort if effort > 0 else math.inf


def _within_hard_limits(tree: Tree, name: str, position: float) -> bool:
    """A robot may rest there. The stream then only brings it inward."""
    lower, upper = (tree.numbers(tree.joints[name], "limit", k, "0")[0] for k in ("lower", "upper"))
    return lower <= position <= upper
