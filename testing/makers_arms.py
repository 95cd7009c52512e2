"""The arms of the package example-robot-data."""

from importlib import metadata
from pathlib import Path

ARMS = {
    "UR5": ("ur_description/urdf/ur5_robot.urdf", None),
    "Panda": ("panda_description/urdf/panda.urdf", None),
    "xArm7": ("xarm_description/urdf/xarm7.urdf", None),
    "Kinova": ("kinova_description/robots/kinova.urdf", None),
    "TIAGo": ("tiago_description/robots/tiago.urdf", None),
    "SO-101": ("so_arm_description/urdf/so101.urdf", None),
    "UR10": ("ur_description/urdf/ur10_robot.urdf", None),
    "Z1": ("z1_description/urdf/z1.urdf", None),
    "Baxter": ("baxter_description/urdf/baxter.urdf", "right_gripper"),
    "PR2": ("pr2_description/urdf/pr2.urdf", "r_gripper_tool_frame"),
}
"""Each one's file, and its hand if it has two."""


def folder() -> Path:
    inside = "cmeel.prefix/share/example-robot-data/robots"
    return Path(str(metadata.distribution("example-robot-data").locate_file(inside)))
