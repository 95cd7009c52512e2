import struct

import cv2
import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_perception.sources.decoding import decode
from ppmp_perception.sources.intrinsics import is_rectified, read_intrinsics

MATRIX, TERMS = [150.0, 0, 80, 0, 150, 60, 0, 0, 1], [-0.25, 0.08, 0, 0, 0]


@pytest.mark.parametrize(
    "text",
    [
        f"image_width: 160\nimage_height: 120\ncamera_matrix:\n  rows: 3\n  data: {MATRIX}\n"
        f"distortion_model: plumb_bob\ndistortion_coefficients:\n  data: {TERMS}\n",
        f"%YAML:1.0\n---\ncamera_matrix: !!opencv-matrix\n  dt: d\n  data: {MATRIX}\n"
        f"dist_coeffs: !!opencv-matrix\n  data: {TERMS}\n",
        f"header:\n  frame_id: a\nheight: 120\nwidth: 160\nd: {TERMS}\nk: {MATRIX}\n---\nk: 1\n",
        f'{{"K": {np.reshape(MATRIX, (3, 3)).tolist()}, "D": [{TERMS}]}}',
    ],
    ids=["camera_calibration", "OpenCV", "topic echo", "JSON"],
)
def test_a_calibration_gives_its_matrix_and_its_distortion(tmp_path, text):
    (tmp_path / "camera").write_text(text)
    known = read_intrinsics(tmp_path / "camera")
    assert (list(known.matrix), list(known.distortion)) == (MATRIX, TERMS)
    assert not known.misfit(160, 120)
    assert known.misfit(64, 48)


@pytest.mark.parametrize(
    ("text", "words"),
    [("1 2 3", "calibration YAML, or the nine"), ("k: [1, 2]", "nine"), ("k: [a]", "numbers")],
)
def test_a_wrong_file_is_named(tmp_path, text, words):
    (tmp_path / "camera").write_text(text)
    with pytest.raises(PPMPError, match=f"camera: .*{words}"):
        read_intrinsics(tmp_path / "camera")


def test_a_rectified_topic_is_known_by_its_name():
    names = "/a/image_undistorted", "/a/image_rect_color/compressed", "/director/image_raw"
    assert list(map(is_rectified, names)) == [True, True, False]


@pytest.mark.parametrize(("kind", "layout"), [(".png", ">II"), (".jpg", ">HH")])
def test_a_picture_that_claims_a_huge_size_is_refused(kind, layout):
    data = cv2.imencode(kind, np.zeros((77, 77, 3), np.uint8))[1].tobytes()
    assert decode(data).shape == (77, 77, 3)
    with pytest.raises(PPMPError, match="30000x30000 is over the limit"):
        decode(data.replace(struct.pack(layout, 77, 77), struct.pack(layout, 30000, 30000)))
