"""detect, learn-color and calibrate."""

import json

import cv2
import numpy as np
import pytest
import yaml

from pasted_hands import MATRIX, PALM
from ppmp_core.io.files import write_csv
from ppmp_core.robots.pose import Pose
from ppmp_perception.tracker import fixed_placement
from ray_traced import Sphere, Studio

PLACE = np.array([-0.2, 0.25, 1.2])


@pytest.fixture
def still(tmp_path):
    frame = Studio((640, 480), seed=0).frame([Sphere(PLACE, 0.1, (30, 170, 60))])
    cv2.imwrite(str(tmp_path / "color.png"), frame.color[..., ::-1])
    cv2.imwrite(str(tmp_path / "depth.png"), frame.depth)
    np.savetxt(tmp_path / "K.txt", frame.lens.matrix)
    return tmp_path / "color.png", tmp_path / "depth.png", "--intrinsics", tmp_path / "K.txt"


@pytest.mark.parametrize(
    ("name", "pixel"), [("input-0", (310, 313, 0.749)), ("input-1", (320, 208, 0.675))]
)
def test_the_real_torch_is_found_and_nothing_in_the_empty_bin(cli, shared, name, pixel):
    folder = shared / "rgbd-stills"
    matrix = folder / f"camera-{name[-1]}.intrinsics.txt"

    def detect(stem):
        images = folder / f"{stem}.color.png", folder / f"{stem}.depth.png"
        options = "--color", "blue", "--depth-scale", 1e-4, "--json"
        return json.loads(cli("detect", *images, "--intrinsics", matrix, *options))

    expected = np.linalg.solve(np.loadtxt(matrix), [*pixel[:2], 1]) * pixel[2]
    assert np.linalg.norm(detect(name)["position"] - expected) < 0.02
    assert detect("background-0") == {"found": False}


@pytest.mark.usefixtures("collage")
def test_the_real_hand_is_found_and_none_in_the_bins(cli, shared, tmp_path):
    def detect(stem, matrix, *options):
        images = (shared / f"{stem}.{kind}.png" for kind in ("color", "depth"))
        return json.loads(
            cli("detect", *images, "--intrinsics", matrix, "--hand", "--json", *options)
        )

    np.savetxt(tmp_path / "K.txt", MATRIX)
    assert np.linalg.norm(detect("bare-hands/box", tmp_path / "K.txt")["position"] - PALM) < 0.03
    for name in ("background-0", "input-0", "input-1"):
        matrix = shared / "rgbd-stills" / f"camera-{name[-1]}.intrinsics.txt"
        assert detect(f"rgbd-stills/{name}", matrix, "--depth-scale", 1e-4) == {"found": False}


def test_a_learned_colour_is_printed_as_detect_takes_it(cli, still):
    hsv = yaml.safe_load(cli("learn-color", still[0], "--patch", 225, 335, 20, 20))["target"]["hsv"]
    found = json.loads(cli("detect", *still, "--hsv", *hsv, "--radius", 0.1, "--json"))
    assert found["position"] == pytest.approx(PLACE, abs=0.01)


def test_a_mistake_in_detect_is_named(cli, still):
    color, depth, option, matrix = still
    for arguments, words in [
        ((depth, color, option, matrix, "--color", "green"), "Give the colour image first"),
        ((color, color, option, matrix, "--color", "green"), "one 16-bit channel"),
        ((color, matrix, option, matrix, "--color", "green"), "not an image"),
        ((*still, "--color", "mauve"), "one of red, orange"),
        ((*still, "--hand", "--radius", 0.1), "Leave it out for a hand"),
    ]:
        with pytest.raises(SystemExit, match=words):
            cli("detect", *arguments)


def test_calibrate_prints_the_scenarios_section_and_the_residual(cli, tmp_path):
    random = np.random.default_rng(0)
    rotation, origin = fixed_placement(Pose((1.0, -2.0, 1.5), (0.0, 0.3, 1.4)))
    places = random.uniform(-0.5, 0.5, (20, 3))
    seen = random.normal((places - origin) @ rotation, 0.002)
    names = [f"{side}_{axis}" for side in ("camera", "robot") for axis in "xyz"]
    write_csv(tmp_path / "pairs.csv", names, np.hstack([seen, places]).tolist())
    printed = cli("calibrate", tmp_path / "pairs.csv")
    assert yaml.safe_load(printed)["camera"]["rpy"] == pytest.approx([0, 0.3, 1.4], abs=0.01)
    assert "Residual over 20 pairs: 3." in printed
