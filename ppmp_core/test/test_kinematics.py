from dataclasses import replace

import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.robot import joint_limits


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
        ({"home": (3, 0)}, "home position of elbow, 3, is outside"),
        ({"urdf": __file__}, "not a readable URDF"),
    ],
)
def test_a_robot_that_does_not_match_its_urdf_is_refused(arm, change, words):
    with pytest.raises(PPMPError, match=words):
        joint_limits(replace(arm, **change))
