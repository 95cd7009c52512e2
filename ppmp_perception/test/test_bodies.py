import math

import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_perception.bodies import Body
from ppmp_perception.settings import Second, TrackerSettings

QUARTER_TURN = (0.0, 0.0, math.sqrt(0.5), math.sqrt(0.5))


def test_the_offset_turns_with_the_body_and_a_y_up_frame_is_placed():
    placed = {"position": (1, 0, 0), "rpy": (math.pi / 2, 0, 0)}
    body = Body(TrackerSettings("a", offset=(0.1, 0, 0), scale=0.001, **placed), "base")
    point = body.point((200.0, 1000.0, 300.0, *QUARTER_TURN))
    assert body.placed(point, "world") == pytest.approx([1.2, -0.3, 1.1])


def test_another_frame_is_never_taken_for_the_robots():
    body = Body(TrackerSettings("a"), "base")
    assert body.placed(np.ones(3), "/base").tolist() == [1, 1, 1]
    with pytest.raises(PPMPError, match=r'in the frame "world".*tracker\.position'):
        body.placed(np.ones(3), "world")


@pytest.mark.parametrize("freezes", [False, True])
def test_what_a_tracker_sends_for_a_lost_body_is_no_target(freezes):
    body = Body(TrackerSettings("a", freezes=freezes), "base")
    places = [(1, 1, 1), (1, 1, 1), (1, 1, 2), (1, 1, 2), (0, 0, 0), (math.nan, 1, 1), (1, 2, 3)]
    seen = [body.point((*place, *QUARTER_TURN)) is not None for place in places]
    assert seen == [not freezes, not freezes, True, not freezes, False, False, True]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"topic": "a", "frame": "b"}, "not both"),
        ({"offset": (0, 0, 1)}, "needs a topic or a frame"),
        ({"topic": "a", "tf": True, "rpy": (1, 0, 0)}, "tf gives this tracker's transform"),
        ({"frame": "a", "position": (1, 0, 0)}, "tracker.parent"),
    ],
)
def test_a_key_that_would_be_ignored_is_refused(given, words):
    with pytest.raises(PPMPError, match=words):
        TrackerSettings(**given)


def test_a_second_body_is_placed_like_the_first():
    first = TrackerSettings("a", offset=(1, 0, 0), rpy=(1, 0, 0), scale=0.01)
    assert Second(topic="b").tracker(first) == TrackerSettings("b", rpy=(1, 0, 0), scale=0.01)
    assert Second(topic="b").tracker(TrackerSettings(frame="a")) == TrackerSettings("b", tf=True)
