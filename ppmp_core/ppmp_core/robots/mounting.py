"""The one description that IK, the simulator, the bridge and tf all work from."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot, followers, read_urdf
from ppmp_core.robots.tree import MOVABLE, Tree
from ppmp_core.robots.urdf import located, resolve


def driven_urdf(robot: Robot) -> Tree:
    """With each joint fixed where it stands, unless it is driven or mimics one that is."""
    tree = read_urdf(robot)
    moving = {*robot.joints, *followers(robot, tree)}
    parked = dict(zip(robot.parked, robot.parked_at, strict=True))
    leaders = {name: tree.leader(name) for name in tree.movable()}
    for name, joint in tree.joints.items():
        if name not in moving:
            leader, multiplier, offset = leaders.get(name, (name, 0.0, 0.0))
            if position := multiplier * parked.get(leader, 0.0) + offset:
                _set_origin(joint, tree.origin(joint).matrix @ tree.motion(joint, position))
            joint.set("type", "fixed")
            joint[:] = [each for each in joint if each.tag in ("origin", "parent", "child")]
    return tree


def root_pose(robot: Robot, tree: Tree) -> Array:
    """Of the root link of ``driven_urdf``, in the robot's frame, as a 4x4 transform."""
    if robot.frame not in tree.links:
        return robot.root.matrix
    for joint in tree.chain(robot.frame):
        if joint.get("type") in MOVABLE:
            raise PPMPError(
                f"robot.frame must stand still, and {joint.get('name')} moves {robot.frame}. "
                f"Name a link above that, such as {tree.root}."
            )
    return robot.root.matrix @ np.linalg.inv(tree.place(robot.frame))


def description(robot: Robot) -> str:
    """For robot_state_publisher and RViz, with the robot's frame as one of its links."""
    tree = driven_urdf(robot)
    root, base, pose = tree.element, tree.root, root_pose(robot, tree)
    if robot.frame not in tree.links or robot.root != Pose():
        moved = f"{robot.frame}_of_urdf"  # robot.root has taken that link away from the frame
        for element in (*tree.links.values(), *root.iter("parent"), *root.iter("child")):
            key = "name" if element.tag == "link" else "link"
            if element.get(key) == robot.frame:
                element.set(key, moved)
        base = moved if base == robot.frame else base
        SubElement(root, "link", name=robot.frame)
        joint = SubElement(root, "joint", name=f"{robot.frame}_to_{base}", type="fixed")
        SubElement(joint, "parent", link=robot.frame)
        SubElement(joint, "child", link=base)
        _set_origin(joint, pose)
    elif (inertial := tree.links[base].find("inertial")) is not None:
        tree.links[base].remove(inertial)  # KDL warns of a root link that has one
    for mesh in root.iter("mesh"):
        if path := resolve(mesh.get("filename", ""), folder_of(robot)):
            mesh.set("filename", f"file://{path}")
    return ElementTree.tostring(root, encoding="unicode")


def folder_of(robot: Robot) -> Path:
    return Path(located(robot.urdf)).resolve().parent


def _set_origin(joint: Element, matrix: Array) -> None:
    pose = Pose.of(matrix)
    joint[:] = [each for each in joint if each.tag != "origin"]
    xyz, rpy = (" ".join(map(str, part)) for part in (pose.position, pose.rpy))
    SubElement(joint, "origin", xyz=xyz, rpy=rpy)
