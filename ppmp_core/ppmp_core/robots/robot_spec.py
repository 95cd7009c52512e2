"""A robot as a MuJoCo model, shared by inverse kinematics and the simulator."""

from xml.etree import ElementTree

import mujoco

from ppmp_core.base.errors import PPMPError
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot, driven_urdf


def robot_spec(robot: Robot) -> mujoco.MjSpec:
    """The URDF without meshes, with unused joints fixed and a site named after each hand."""
    root = driven_urdf(robot)
    for link in root.findall("link"):
        for shape in link.findall("visual") + link.findall("collision"):
            if shape.find("geometry/mesh") is not None:
                link.remove(shape)
    for extension in root.findall("mujoco"):
        root.remove(extension)
    options = {"discardvisual": "false", "fusestatic": "false", "balanceinertia": "true"}
    options |= {"boundmass": "0.001", "boundinertia": "1e-6"}  # for links without an <inertial>
    ElementTree.SubElement(ElementTree.SubElement(root, "mujoco"), "compiler", options)
    try:
        spec = mujoco.MjSpec.from_string(ElementTree.tostring(root, encoding="unicode"))
        base = spec.worldbody.first_body()
        base.pos = robot.root.position
        mujoco.mju_mat2Quat(base.quat, robot.root.rotation.ravel())
        for hand in robot.hands:
            site = spec.body(hand).add_site(name=hand, pos=robot.hand_offset)
            mujoco.mju_mat2Quat(site.quat, Pose(rpy=robot.hand_rpy).rotation.ravel())
        spec.compile()
    except ValueError as error:
        raise PPMPError(f"{robot.urdf}: MuJoCo cannot load it: {error}") from None
    return spec
