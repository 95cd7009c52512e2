"""A robot as a MuJoCo model, shared by inverse kinematics, the bridge and the simulator."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.geometry import Detail, add_meshes, without_meshes
from ppmp_core.robots.mounting import driven_urdf, root_pose
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot, followers, read_urdf
from ppmp_core.robots.tree import Tree

_INERTIA = (("ixx", "ixy", "ixz"), ("ixy", "iyy", "iyz"), ("ixz", "iyz", "izz"))


def robot_spec(robot: Robot, detail: Detail = Detail.NONE) -> mujoco.MjSpec:
    """In the robot's frame, with unused joints fixed and a site named after each hand."""
    tree = driven_urdf(robot)
    pose, mimics, meshes = root_pose(robot, tree), followers(robot, tree), without_meshes(tree)
    try:
        spec = mujoco.MjSpec.from_string(_for_mujoco(tree))
        base = spec.worldbody.first_body()
        base.pos = pose[:3, 3]
        mujoco.mju_mat2Quat(base.quat, pose[:3, :3].ravel())
        for hand in robot.hands:
            site = spec.body(hand).add_site(name=hand, pos=robot.hand_offset)
            mujoco.mju_mat2Quat(site.quat, Pose(rpy=robot.hand_rpy).rotation.ravel())
        for name, (leader, multiplier, offset) in mimics.items():
            spec.joint(name).limited = mujoco.mjtLimited.mjLIMITED_FALSE
            tie = spec.add_equality(type=mujoco.mjtEq.mjEQ_JOINT, objtype=mujoco.mjtObj.mjOBJ_JOINT)
            tie.name1, tie.name2, tie.data[:2] = name, robot.joints[leader], (offset, multiplier)
            tie.solref, tie.solimp[:2] = (0.004, 1.0), (0.999, 0.9999)  # a linkage is rigid
        add_meshes(spec, robot, meshes, detail)
        spec.compile()
    except ValueError as error:
        raise PPMPError(f"{robot.urdf}: MuJoCo cannot load it: {error}") from None
    return spec


class Linkage:
    """From the driven joints to all of a ``robot_spec``'s own, with those that mimic them.

    Attributes:
        own: Where each driven joint is in MuJoCo's order.
        matrix: From the driven joints' velocities to all, of shape (all, driven).
    """

    def __init__(self, model: mujoco.MjModel, robot: Robot) -> None:
        self.own = [model.joint(name).qposadr[0] for name in robot.joints]
        self.matrix, self._offsets = np.zeros((model.nq, len(self.own))), np.zeros(model.nq)
        self.matrix[self.own, range(len(self.own))] = 1.0
        for name, (leader, multiplier, offset) in followers(robot, read_urdf(robot)).items():
            row = model.joint(name).qposadr[0]
            self.matrix[row, leader], self._offsets[row] = multiplier, offset

    def positions(self, joints: Array) -> Array:
        return self.matrix.dot(joints) + self._offsets


def _for_mujoco(tree: Tree) -> str:
    """What ROS lets pass, and MuJoCo would not, is mended or left out."""
    root = tree.element
    for element in (*tree.links.values(), *root.iter("parent"), *root.iter("child")):
        key = "name" if element.tag == "link" else "link"
        if element.get(key) == "world":  # MuJoCo would take it for its own, which cannot be moved
            element.set(key, "world_of_urdf")
    for link in tree.links.values():
        for inertial in link.findall("inertial"):
            _mend_inertia(tree, inertial)
    for joint in tree.joints.values():
        joint[:] = [each for each in joint if each.tag not in ("mimic", "safety_controller")]
        for limit in joint.findall("limit"):
            if not tree.numbers(joint, "limit", "effort", "0")[0] > 0:
                limit.attrib.pop("effort", None)
            lower, upper = (tree.numbers(joint, "limit", k, "0")[0] for k in ("lower", "upper"))
            if joint.get("type") == "continuous" or lower >= upper:
                limit.attrib = {
                    k: v for k, v in limit.attrib.items() if k not in ("lower", "upper")
                }
    options = {"discardvisual": "false", "fusestatic": "false", "balanceinertia": "true"}
    options |= {"boundmass": "0.001", "boundinertia": "1e-6"}  # for links without an <inertial>
    ElementTree.SubElement(ElementTree.SubElement(root, "mujoco"), "compiler", options)
    return ElementTree.tostring(root, encoding="unicode")


def _mend_inertia(tree: Tree, inertial: Element) -> None:
    (mass,) = tree.numbers(inertial, "mass", "value", "0")
    matrix = np.array([[tree.numbers(inertial, "inertia", k, "0")[0] for k in r] for r in _INERTIA])
    moments = np.linalg.eigvalsh(matrix)
    if not moments.min() > 1e-12:
        matrix = max(np.abs(moments).mean(), 1e-6) * np.eye(3)
    inertial[:] = inertial.findall("origin")
    ElementTree.SubElement(inertial, "mass", value=repr(max(mass, 0.0)))
    values = dict(zip(np.ravel(_INERTIA).tolist(), map(repr, matrix.ravel().tolist()), strict=True))
    ElementTree.SubElement(inertial, "inertia", values)
