"""A robot as its URDF describes it: which joints move, their limits, and its hands."""

import math
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.files import read_bytes
from ppmp_core.base.settings import setting
from ppmp_core.robots.pose import Pose, Vector

MOVABLE = ("revolute", "continuous", "prismatic")


@dataclass(frozen=True)
class Robot:
    urdf: str = setting("Path of the robot's URDF.")
    joints: tuple[str, ...] = setting("The joints to drive. The others are fixed at zero.")
    home: tuple[float, ...] = setting("Each joint's rest position, which IK stays near [rad].")
    hands: tuple[str, ...] = setting("The links that follow the demonstrated hands.")
    hand_offset: Vector = setting("The hand's point in its link [m].", (0.0, 0.0, 0.0))
    hand_rpy: Vector = setting("The recorded hand's axes in its link [rad].", (0.0, 0.0, 0.0))
    frame: str = setting("The name of the robot's frame: x forward, z up.", "base_link")
    root: Pose = setting("The pose of the URDF's root link.", Pose())


@dataclass(frozen=True, eq=False)
class JointLimits:
    """The URDF's limits, each of shape (joints,), in SI."""

    lower: Array
    upper: Array
    velocity: Array
    effort: Array


def read_urdf(robot: Robot) -> ElementTree.Element:
    """The URDF's root element, checked against the joints and hands that ``robot`` names."""
    content = read_bytes(robot.urdf)
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise PPMPError(f"{robot.urdf}: this is not a readable URDF: {error}") from None
    joints = [joint for joint in root.findall("joint") if joint.get("type") in MOVABLE]
    for kind, names, elements in (
        ("movable joint", robot.joints, joints),
        ("link", robot.hands, root.findall("link")),
    ):
        valid = [element.get("name", "") for element in elements]
        if not names:
            raise PPMPError(f"{robot.urdf}: choose at least one {kind} of {', '.join(valid)}.")
        for name in names:
            if name not in valid:
                raise PPMPError(f'{robot.urdf}: no {kind} "{name}". It has: {", ".join(valid)}.')
    return root


def joint_limits(robot: Robot) -> JointLimits:
    elements = {joint.get("name"): joint for joint in read_urdf(robot).findall("joint")}
    rows = []
    for name, home in zip(robot.joints, robot.home, strict=True):
        limit = elements[name].find("limit")
        given = {} if limit is None else limit.attrib
        try:
            lower, upper, velocity, effort = (
                float(given.get(key, 0)) for key in ("lower", "upper", "velocity", "effort")
            )
        except ValueError as error:
            raise PPMPError(f"{robot.urdf}: the <limit> of {name}: {error}.") from None
        if elements[name].get("type") == "continuous":
            lower, upper = -math.inf, math.inf
        if not (velocity > 0 and effort > 0):
            raise PPMPError(f"{robot.urdf}: {name} needs a <limit> with velocity and effort.")
        if not lower <= home <= upper:
            raise PPMPError(
                f"the home of {name}, {home:g}, is outside its limits, {lower:g} to {upper:g}."
            )
        rows.append((lower, upper, velocity, effort))
    return JointLimits(*np.array(rows).T)


def driven_urdf(robot: Robot) -> ElementTree.Element:
    """The URDF with every joint fixed that is not driven."""
    root = read_urdf(robot)
    for joint in root.findall("joint"):
        if joint.get("name") not in robot.joints:
            joint.set("type", "fixed")
    return root


def description(robot: Robot) -> str:
    """For robot_state_publisher: ``driven_urdf``, hung from the robot's frame if it lacks it."""
    root = driven_urdf(robot)
    links = {link.get("name", "") for link in root.findall("link")}
    if robot.frame not in links:
        (base,) = links - {child.get("link") for child in root.findall("joint/child")}
        ElementTree.SubElement(root, "link", name=robot.frame)
        joint = ElementTree.SubElement(root, "joint", name=f"{robot.frame}_to_{base}", type="fixed")
        xyz, rpy = (" ".join(map(str, part)) for part in (robot.root.position, robot.root.rpy))
        ElementTree.SubElement(joint, "origin", xyz=xyz, rpy=rpy)
        ElementTree.SubElement(joint, "parent", link=robot.frame)
        ElementTree.SubElement(joint, "child", link=base)
    return ElementTree.tostring(root, encoding="unicode")
