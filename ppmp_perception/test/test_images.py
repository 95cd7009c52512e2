import array
from importlib.util import find_spec

import numpy as np
import pytest
from sensor_msgs.msg import CameraInfo, Image

from ppmp_core import PPMPError
from ppmp_perception.settings import Camera
from ppmp_perception.sources.images import (
    COLOR,
    DEPTH,
    FrameMaker,
    Pairing,
    color_array,
    depth_array,
)


def message(pixels, encoding, padding=0, frame=""):
    rows = np.pad(pixels.view("u1").reshape(len(pixels), -1), ((0, 0), (0, padding)))
    image = Image(height=len(rows), width=pixels.shape[1], encoding=encoding, step=rows.shape[1])
    image.is_bigendian = int(pixels.dtype.byteorder == ">")
    image.data, image.header.frame_id = array.array("B", rows.tobytes()), frame
    return image


@pytest.mark.parametrize("padding", [0, 5])
@pytest.mark.parametrize("encoding", ["rgb8", "bgr8", "rgba8", "bgra8"])
def test_colour_is_viewed_without_a_copy(encoding, padding):
    pixels = np.random.default_rng(0).integers(256, size=(4, 6, len(encoding) - 1), dtype="u1")
    image = message(pixels, encoding, padding)
    view, bgr = color_array(image)
    assert np.array_equal(view, pixels)
    assert bgr == encoding.startswith("bgr")
    assert np.shares_memory(view, np.frombuffer(image.data, "u1"))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("encoding", "code", "unit"), [("16UC1", "u2", 1e3), ("mono16", "u2", 1e3), ("32FC1", "f4", 1)]
)
def test_depth_is_viewed_in_either_byte_order(encoding, code, unit, order):
    metres = np.arange(24).reshape(4, 6) / 8
    image = message((unit * metres).astype(order + code), encoding, padding=3)
    view, scale = depth_array(image)
    assert view * scale == pytest.approx(metres)
    assert np.shares_memory(view, np.frombuffer(image.data, "u1"))


def test_another_encoding_goes_through_cv_bridge():
    pytest.importorskip("cv_bridge", reason="the ROS wheels have no cv_bridge")
    view, bgr = color_array(message(np.full((4, 6, 3), (65535, 0, 0), "u2"), "rgb16"))
    assert (view[0, 0].tolist(), bgr) == ([0, 0, 255], True)


@pytest.mark.skipif(bool(find_spec("cv_bridge")), reason="cv_bridge is installed")
def test_without_cv_bridge_the_package_is_named():
    with pytest.raises(PPMPError, match="install ros-jazzy-cv-bridge"):
        color_array(message(np.zeros((4, 6, 2), "u1"), "yuv422"))


@pytest.mark.parametrize(
    ("depth_size", "depth_frame", "info_size", "words"),
    [
        ((4, 6), "", None, "no camera_info has arrived on info"),
        ((2, 3), "", (4, 6), "depth is 3x2 and colour is 6x4.*align_depth.enable"),
        ((4, 6), "camera_depth_optical_frame", (4, 6), "Use depth registered to colour"),
        ((4, 6), "", (8, 12), "info is for 12x8 images"),
    ],
)
def test_a_wrong_set_up_is_named(depth_size, depth_frame, info_size, words):
    maker = FrameMaker(Camera(color_topic="color", info_topic="info"))
    if info_size:
        matrix = [5, 0, 3, 0, 5, 2, 0, 0, 1.0]
        maker.set_info(CameraInfo(height=info_size[0], width=info_size[1], k=matrix))
    depth = message(np.zeros(depth_size, "u2"), "16UC1", frame=depth_frame)
    with pytest.raises(PPMPError, match=words):
        maker.frame(message(np.zeros((4, 6, 3), "u1"), "rgb8"), depth)


def test_an_image_that_is_cut_short_is_refused():
    image = message(np.zeros((4, 6, 3), "u1"), "rgb8")
    image.height = 5
    with pytest.raises(PPMPError, match="no 6x5 rgb8 image"):
        color_array(image)


def test_pairs_are_within_the_tolerance_and_older_images_are_dropped():
    pairing = Pairing(tolerance=0.005)
    arrivals = [(COLOR, 0.0), (COLOR, 0.033), (DEPTH, 0.035), (DEPTH, 0.001), (DEPTH, 0.066)]
    arrivals += [(COLOR, 0.08), (COLOR, 0.067)]
    pairs = [pairing.add(stream, stamp, stamp) for stream, stamp in arrivals]
    assert [pair for pair in pairs if pair] == [(0.033, 0.035), (0.067, 0.066)]
