"""Descriptions as makers publish them. Positions are checked against a closed form."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

from ppmp_controller.motion.limits import Limits, stream_bounds
from ppmp_core import PPMPError
from ppmp_core.robots.geometry import Detail
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.mounting import description
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot, joint_limits
from ppmp_core.robots.robot_spec import robot_spec
from ppmp_core.robots.tree import Tree

LIMIT = '<limit lower="-2" upper="2" velocity="3" effort="9"/>'
POSE = np.array([0.3, 0.8])


def joint(name, parent, child, x=0.0, kind="revolute", more=LIMIT):
    return f"""<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>
    <origin xyz="{x} 0 0"/><axis xyz="0 0 1"/>{more}</joint>"""


def text(base="", first=LIMIT, second=LIMIT, wrist=LIMIT, kind="revolute", more=""):
    """Three links of 1 m in a plane. The wrist is not driven."""
    links = f'<link name="base">{base}</link>'
    links += "".join(f'<link name="{name}"/>' for name in ("upper", "fore", "palm", "tip"))
    joints = joint("shoulder", "base", "upper", 0, kind, first)
    joints += joint("elbow", "upper", "fore", 1, more=second)
    joints += joint("wrist", "fore", "palm", 1, more=wrist) + joint(
        "end", "palm", "tip", 1, "fixed"
    )
    return f'<robot name="arm">{links}{joints}{more}</robot>'


def tip(shoulder, elbow, wrist=0.0):
    point = np.exp(1j * np.cumsum([shoulder, elbow, wrist])).sum()
    return np.array([point.real, point.imag, 0.0])


@pytest.fixture
def robot(tmp_path):
    def make(content, name="arm.urdf", encoding="utf-8", **keys):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content, encoding=encoding)
        return Robot(str(tmp_path / name), ("shoulder", "elbow"), (0.0, 1.0), ("tip",), **keys)

    return make


def hand(robot):
    return Kinematics(robot).hands(POSE)[0]


@pytest.mark.parametrize(
    "flaws",
    [
        {"base": '<inertial><mass value="1"/><inertia ixx="1" ixy="5" izz="-1"/></inertial>'},
        {"base": '<visual><geometry><box size="0 0 0"/></geometry></visual>'},
        {"base": '<collision><geometry><cylinder radius="1" length="0"/></geometry></collision>'},
        {"base": '<collision><geometry/></collision><drake:proximity x:y="1"/>'},
        {"more": "<gazebo><sensor:contact>$(find absent)</sensor:contact></gazebo>"},
        {"kind": "continuous", "first": ""},
    ],
)
def test_what_ros_loads_is_loaded(robot, flaws):
    assert hand(robot(text(**flaws))) == pytest.approx(tip(*POSE))
    robot_spec(robot(text(**flaws)), Detail.LOOKS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_and_a_late_declaration(robot, encoding):
    content = f'\r\n<?xml version="1.0" encoding="UTF-8"?><!-- 90° -->{text()}'
    assert hand(robot(content, encoding=encoding)) == pytest.approx(tip(*POSE))


MOUNT = """<link name="world"/><joint name="mount" type="fixed"><parent link="world"/>
<child link="base"/><origin xyz="0 0 0.8" rpy="0 0 0.5"/></joint>"""


@pytest.mark.parametrize("root", [Pose(), Pose((1.0, 2.0, 3.0), (0.1, 1.5708, -2.0))])
@pytest.mark.parametrize(("frame", "mounted"), [("world", True), ("lab", True), ("base", False)])
def test_ik_and_tf_agree_in_whichever_frame(robot, root, frame, mounted):
    arm, mount = robot(text(more=MOUNT), frame=frame, root=root), Pose((0, 0, 0.8), (0, 0, 0.5))
    place = (mount if mounted else Pose()).apply
    assert hand(arm) == pytest.approx(root.apply(place(tip(*POSE))))
    tf = Tree(ElementTree.fromstring(description(arm)), "")
    at_zero = (np.linalg.inv(tf.place(frame)) @ tf.place("tip"))[:3, 3]
    assert at_zero == pytest.approx(root.apply(place(tip(0, 0))))


def test_a_frame_that_moves_is_refused(robot):
    with pytest.raises(PPMPError, match="shoulder moves upper"):
        hand(robot(text(), frame="upper"))


def test_a_mimic_joint_follows_and_bounds_its_leader(robot):
    arm = robot(text(wrist=LIMIT + '<mimic joint="elbow" multiplier="-1.25" offset="0.1"/>'))
    wanted = tip(*POSE, -1.25 * POSE[1] + 0.1)
    assert hand(arm) == pytest.approx(wanted)
    assert Kinematics(arm).follow(wanted[None, None])[0][0] == pytest.approx(POSE, abs=0.01)
    limits = joint_limits(arm)
    assert (limits.lower[1], limits.upper[1], limits.velocity[1]) == pytest.approx(
        (-1.52, 1.68, 2.4)
    )
    with pytest.raises(PPMPError, match="wrist mimics elbow"):
        joint_limits(replace(arm, joints=("elbow", "wrist")))


def test_a_parked_joint_stands_where_it_is_said_to(robot):
    arm = robot(text(), parked=("wrist",), parked_at=(0.7,))
    assert hand(arm) == pytest.approx(tip(*POSE, 0.7))


@pytest.mark.parametrize(
    ("soft", "limits"),
    [
        ('soft_lower_limit="0.5" soft_upper_limit="9"', (0.5, 2)),
        ('soft_upper_limit="1.5"', (-2, 1.5)),
        ('soft_lower_limit="0" soft_upper_limit="0"', (-2, 2)),
        ('k_velocity="10"', (-2, 2)),
    ],
)
def test_the_tighter_of_soft_and_hard_holds(robot, soft, limits):
    bounds = stream_bounds(
        robot(text(second=f"{LIMIT}<safety_controller {soft}/>")), Limits(margin=(0,))
    )
    assert (bounds.lower[1], bounds.upper[1]) == limits


def test_a_joint_without_a_velocity_limit_needs_the_scenarios(robot):
    arm = robot(text(kind="continuous", first=""))
    assert stream_bounds(arm, Limits(velocity=(5.0,))).velocity.tolist() == [5, 3]
    with pytest.raises(PPMPError, match=r"shoulder has no velocity limit. Set limits\.velocity"):
        stream_bounds(arm, Limits())


XACRO = '<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'


def test_xacro_finds_its_packages_takes_arguments_and_sees_edits(robot, tmp_path):
    body = text().removeprefix('<robot name="arm">').removesuffix("</robot>")
    part = XACRO.format(body.replace('xyz="1 0 0"', 'xyz="$(arg length) 0 0"'))
    robot(part, "parts/urdf/part.xacro")
    top = XACRO.format('<xacro:include filename="$(find parts)/urdf/part.xacro"/>')
    arm = robot(top, "arms/urdf/arm.urdf.xacro", arguments=("length:=2",))
    assert hand(arm) == pytest.approx(2 * tip(*POSE))
    robot(XACRO.format(body), "parts/urdf/part.xacro")
    assert hand(arm) == pytest.approx(tip(*POSE))
    with pytest.raises(PPMPError, match=r"this is xacro.*xacro a\.urdf\.xacro > a\.urdf"):
        hand(robot(part, "a.urdf.xacro"))


@pytest.mark.parametrize("suffix", ["stl", "obj", "dae"])
def test_a_mesh_is_found_in_its_package_and_scaled(robot, tmp_path, suffix):
    (tmp_path / "maker-main" / "meshes").mkdir(parents=True)
    trimesh.creation.box((100, 200, 300)).export(tmp_path / "maker-main" / "meshes" / f"b.{suffix}")
    mesh = f'<mesh filename="package://maker/meshes/b.{suffix}" scale="0.001 0.001 0.001"/>'
    shape = f"<collision><geometry>{mesh}</geometry></collision>"
    model = robot_spec(robot(text(base=shape), "maker-main/urdf/arm.urdf"), Detail.SOLID).compile()
    (solid,) = np.flatnonzero(model.geom_contype)
    assert sorted(model.geom_aabb[solid, 3:]) == pytest.approx([0.05, 0.1, 0.15], abs=1e-4)


def test_stand_ins_for_missing_meshes_touch_nothing(arm):
    model = robot_spec(arm, Detail.SOLID).compile()
    assert model.ngeom == 2
    assert not (model.geom_contype | model.geom_conaffinity).any()
