import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ppmp_core import PPMPError
from ppmp_core.robots.pose import Pose
from ppmp_perception.calibration import calibrate
from ppmp_perception.tracker import fixed_placement

PLACES = np.random.default_rng(0).uniform(-0.5, 0.5, (8, 3))
triples = st.tuples(*[st.floats(-3, 3)] * 3)


@given(triples, triples)
@example((0, 0, 2), (0.3, np.pi / 2, 1.0))
def test_any_pose_is_recovered(position, rpy):
    rotation, origin = fixed_placement(Pose(position, rpy))
    pose, residuals = calibrate((PLACES - origin) @ rotation, PLACES)
    assert fixed_placement(pose)[0] == pytest.approx(rotation, abs=1e-6)
    assert pose.position == pytest.approx(position, abs=1e-6)
    assert residuals.max() < 1e-6


def test_a_mirrored_axis_shows_in_the_residual():
    assert calibrate(PLACES * [1, -1, 1], PLACES)[1].mean() > 0.1


@pytest.mark.parametrize(
    ("optical", "robot", "words"),
    [
        (PLACES[:3], PLACES[:3], "at least 4"),
        (PLACES * [1, 0, 0], PLACES * [1, 0, 0], "one line"),
        (PLACES * 1000, PLACES, "in metres"),
    ],
)
def test_useless_pairs_are_refused(optical, robot, words):
    with pytest.raises(PPMPError, match=words):
        calibrate(optical, robot)
