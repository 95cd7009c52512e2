from dataclasses import replace

import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_core.kinematics import Kinematics
from ppmp_core.robot import Robot, joint_limits

LINK = """<link name="{}"><inertial><mass value="1"/>
  <inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>
  <visual><geometry><mesh filename="package://absent/part.stl"/></geometry></visual></link>"""
JOINT = """<joint name="{}" type="revolute"><parent link="{}"/><child link="{}"/>
  <origin xyz="{} 0 0"/><axis xyz="0 0 1"/><limit lower="-2" upper="2" effort="9" velocity="3"/>
  </joint>"""


@pytest.fixture
def arm(tmp_path):
    """Two links of 1 m in the plane, with the joints named in another order than the URDF's."""
    parts = [LINK.format(name) for name in ("base", "upper", "fore")]
    parts += [
        JOINT.format("shoulder", "base", "upper", 0),
        JOINT.format("elbow", "upper", "fore", 1),
    ]
    (tmp_path / "arm.urdf").write_text(f'<robot name="arm">{"".join(parts)}</robot>')
    return Robot(str(tmp_path / "arm.urdf"), ("elbow", "shoulder"), (1, 0), ("fore",), (1, 0, 0))


def test_matches_the_closed_form_of_a_two_link_arm(arm):
    elbow, shoulder = np.linspace(0.8, 1.6, 9), np.linspace(-0.5, 0.7, 9)
    hand = np.exp(1j * shoulder) + np.exp(1j * (shoulder + elbow))
    path = np.column_stack([hand.real, hand.imag, np.zeros(9)])
    joints, misses = Kinematics(arm).follow(path[:, None])
    assert joints == pytest.approx(np.column_stack([elbow, shoulder]), abs=0.005)
    assert misses.max() < 0.002


def test_an_unreachable_goal_keeps_the_limits_and_reports_the_miss(arm):
    joints, misses = Kinematics(arm).follow(np.array([[[3.0, 0, 0]], [[0.1, 0.1, 0]]]))
    assert np.abs(joints).max() < 2
    assert misses[0] == pytest.approx(1.0, abs=0.01)
    assert misses[1] > 0.9


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"joints": ("elbow", "wrist")}, 'no movable joint "wrist". It has: shoulder, elbow'),
        ({"hands": ("paw",)}, 'no link "paw"'),
        ({"home": (3, 0)}, "home of elbow, 3, is outside"),
        ({"urdf": __file__}, "not a readable URDF"),
    ],
)
def test_a_robot_that_does_not_match_its_urdf_is_refused(arm, change, words):
    with pytest.raises(PPMPError, match=words):
        joint_limits(replace(arm, **change))
