import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ppmp_core import PPMPError
from ppmp_core.robots.pose import Pose
from ppmp_perception.calibration import calibrate, held_offset

PLACES = np.random.default_rng(0).uniform(-0.5, 0.5, (8, 3))
triples = st.tuples(*[st.floats(-3, 3)] * 3)


@given(triples, triples)
@example((0, 0, 2), (0.3, np.pi / 2, 1.0))
def test_any_pose_is_recovered(position, rpy):
    pose, residuals = calibrate(Pose(position, rpy).undo(PLACES), PLACES)
    assert pose.rotation == pytest.approx(Pose(position, rpy).rotation, abs=1e-6)
    assert pose.position == pytest.approx(position, abs=1e-6)
    assert residuals.max() < 1e-6


@pytest.mark.parametrize(("turn", "found"), [((0.5, 0.5, 0.5), True), ((0, 0, 1), False)])
def test_where_the_hand_holds_the_target_is_found_if_it_turns_about_two_axes(turn, found):
    random, offset = np.random.default_rng(1), np.array([0.02, -0.05, 0.11])
    turns = np.array([Pose(rpy=random.uniform(-1, 1, 3) * turn).rotation for _ in PLACES])
    seen = random.normal(Pose((1, 2, 0), (1.5, 0, 2)).undo(PLACES + turns @ offset), 0.001)
    assert held_offset(seen, PLACES, turns) == (pytest.approx(offset, abs=0.004) if found else None)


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
