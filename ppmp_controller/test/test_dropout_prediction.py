import math

import pytest

from ppmp_controller.target.dropout_prediction import DropoutPredictor


def fed(frames, rate):
    predictor = DropoutPredictor(frames)
    for count in (0, 1, 2, 4, 5, 6):
        predictor.add(100 + count / rate, count / rate, (2 * count / rate, 1.0))
    return predictor


def test_it_guesses_along_the_motion_before_each_overdue_frame_and_then_gives_up():
    predictor = fed(2, 30)
    for missing in (7, 8):
        assert missing / 30 < predictor.due - 100 < (missing + 0.5) / 30
        stamp, point = predictor.guess()
        assert (missing - 0.5) / 30 < stamp < missing / 30
        assert point == pytest.approx([2 * stamp, 1])
    assert predictor.due == math.inf


@pytest.mark.parametrize(("frames", "rate"), [(0, 30), (2, 500), (2, 5)])
def test_it_guesses_nothing_unasked_or_for_a_very_fast_or_slow_tracker(frames, rate):
    assert fed(frames, rate).due == math.inf


def test_a_jump_of_the_clock_is_no_motion():
    predictor = fed(2, 30)
    predictor.add(101, -5, (0.0, 0.0))
    assert predictor.due == math.inf
