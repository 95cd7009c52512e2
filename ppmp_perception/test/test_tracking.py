"""On synthetic frames with known truth."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_perception.colors import COLORS, learn_color
from ppmp_perception.settings import Target
from ppmp_perception.sizing import as_seen
from ppmp_perception.tracker import Tracker
from ray_traced import SKIN, Sphere, Studio, swinging
from speed.perception import OPTICAL, track_ordeal

BALL = Target("orange", radius=0.12, shape="ball")
PLACE = np.array([0.3, 0.2, 1.5])


@pytest.fixture(scope="module")
def studio():
    return Studio((640, 480), seed=7)


@pytest.mark.parametrize(("radius", "distortion"), [(0.12, ()), (0.05, (-0.3, 0.1, 0.0, 0.0))])
def test_it_keeps_to_the_ball_through_occlusion_light_and_a_twin(radius, distortion):
    score = track_ordeal(radius, seed=11, frames=120, distortion=distortion)
    assert np.median(score.errors) < 0.01
    assert score.false_targets == 0
    assert score.longest_miss <= 2


def test_a_thing_of_its_colour_that_touches_the_ball_does_not_draw_it_aside(studio):
    tracker, knot = Tracker(BALL), Sphere(PLACE + np.array([0.11, -0.11, 0]), 0.05)
    tracker.update(0.0, studio.frame([Sphere(PLACE, 0.12)]), OPTICAL)
    found = tracker.update(0.03, studio.frame([Sphere(PLACE, 0.12), knot]), OPTICAL)
    assert np.linalg.norm(found - PLACE) < 0.015


@pytest.mark.parametrize(
    "spheres", [[], [Sphere(PLACE, 0.12, SKIN)], [Sphere(PLACE, 0.03)], [Sphere(PLACE, 0.3)]]
)
def test_a_wire_a_box_skin_and_other_sizes_are_no_target(studio, spheres):
    assert Tracker(BALL).update(0.0, studio.frame(spheres), OPTICAL) is None


def test_nothing_outside_the_allowed_box_is_a_target(studio):
    frame = studio.frame([Sphere(PLACE, 0.12)])
    assert Tracker(replace(BALL, upper=(9, 9, 1.0))).update(0.0, frame, OPTICAL) is None


def test_of_two_equal_balls_it_takes_the_one_that_moves(studio):
    tracker, still = Tracker(BALL), Sphere(np.array([-0.5, -0.1, 2.0]), 0.12)
    for time in np.arange(8) / 30:
        found = tracker.update(time, studio.frame([Sphere(swinging(time), 0.12), still]), OPTICAL)
    assert found == pytest.approx(swinging(time), abs=0.02)


def test_depth_in_metres_with_nan_and_colour_with_alpha_give_the_same_centre(studio):
    frame = studio.frame([Sphere(PLACE, 0.12)])
    metres = np.where(frame.depth > 0, frame.depth / 1000, np.nan).astype(">f4")
    bgra = cv2.cvtColor(frame.color, cv2.COLOR_RGB2BGRA)
    other = replace(frame, color=bgra, bgr=True, depth=metres, depth_scale=1.0)
    assert Tracker(BALL).update(0.0, other, OPTICAL) == pytest.approx(PLACE, abs=0.01)


@pytest.mark.parametrize(
    ("name", "rgb"),
    [
        ("red", (220, 30, 50)),
        ("red", (220, 50, 30)),
        ("yellow", (230, 210, 40)),
        ("green", (40, 180, 70)),
        ("blue", (30, 70, 210)),
    ],
)
def test_a_named_colour_finds_a_ball_of_unknown_size_by_its_centre(studio, name, rgb):
    frame = studio.frame([Sphere(PLACE, 0.1, rgb)])
    target = as_seen(frame, Target(name))
    assert (target.shape, target.radius) == ("ball", pytest.approx(0.1, abs=0.005))
    assert Tracker(target).update(0, frame, OPTICAL) == pytest.approx(PLACE, abs=0.015)


def test_a_learned_colour_wraps_round_red_and_survives_dimmer_light(studio):
    ball = Sphere(PLACE, 0.12, (200, 30, 36))
    column, row = map(round, studio.lens.pixel(PLACE))
    color = learn_color(
        studio.frame([ball]).color[row - 9 : row + 9, column - 9 : column + 9], False
    )
    assert color.first > color.last
    tracker = Tracker(replace(BALL, hsv=(color.first, color.last, color.saturation, color.value)))
    found = tracker.update(0.0, studio.frame([ball], light=0.6), OPTICAL)
    assert found == pytest.approx(PLACE, abs=0.015)


def test_no_colour_is_learned_from_grey():
    with pytest.raises(PPMPError, match="grey"):
        learn_color(np.full((9, 9, 3), 128, "u1"), bgr=False)


@pytest.mark.parametrize("seed", range(8))
def test_a_curled_glove_is_no_ball_and_is_found_on_its_surface(studio, seed):
    random, middle = np.random.default_rng(seed), np.array([0.1, 0.1, 0.8])
    knuckles = random.normal(0, (0.035, 0.035, 0.01), (9, 3)).clip(-0.055, 0.055)
    lumps = [Sphere(middle + each, 0.03, (40, 180, 70)) for each in knuckles]
    frame = studio.frame([Sphere(middle + np.array([0, 0, 0.02]), 0.06, (40, 180, 70)), *lumps])
    target = as_seen(frame, Target("green"))
    assert target.shape == "surface"
    assert Tracker(target).update(0, frame, OPTICAL)[2] == pytest.approx(0.77, abs=0.015)


@pytest.mark.parametrize("hidden", [0, 0.3])
@pytest.mark.parametrize(("radius", "distance"), [(0.03, 0.6), (0.06, 1.5), (0.12, 2.2)])
def test_a_ball_is_known_for_one(studio, radius, distance, hidden):
    place = distance * np.array([-0.25, 0.2, 1])
    frame = studio.frame([Sphere(place, radius, (40, 180, 70))], hidden=hidden)
    found = Tracker(as_seen(frame, Target("green"))).update(0, frame, OPTICAL)
    assert found == pytest.approx(place, abs=0.015)


def test_any_vivid_hue_lies_wholly_within_one_named_colour():
    for hue in range(0, 360, 2):
        spread = [[((hue + step) % 360 // 2, 200, 200) for step in range(-4, 5, 2)]]
        patch = cv2.cvtColor(np.array(spread, np.uint8), cv2.COLOR_HSV2RGB)
        assert any(color.mask(patch, bgr=False).all() for color in COLORS.values()), hue
