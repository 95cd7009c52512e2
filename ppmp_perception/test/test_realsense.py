import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_perception.settings import Camera
from ppmp_perception.sources.realsense import CameraGone, RealSense, lens_of

rs = pytest.importorskip("pyrealsense2")


def test_a_real_recording_plays_aligned_and_ends(shared):
    path = shared / "realsense-recording" / "single_depth_color_640x480.bag"
    camera, frames = RealSense(Camera(recording=str(path))), []
    while not camera.ended:
        if capture := camera.read():
            frames.append(capture[1])
    camera.close()
    assert frames
    assert frames[0].lens.fx == pytest.approx(613.204, abs=0.01)  # the colour's; depth has 390
    assert (frames[0].depth > 0).mean() > 0.95
    assert 0.5 < np.median(frames[0].depth) * frames[0].depth_scale < 5


def test_a_file_that_is_no_recording_is_refused(tmp_path):
    (tmp_path / "text.bag").write_text("hello")
    with pytest.raises(PPMPError, match="no colour and depth to play"):
        RealSense(Camera(recording=str(tmp_path / "text.bag")))


def test_an_absent_camera_is_reported_at_each_try():
    camera = RealSense(Camera(serial="no such serial"))
    for _ in range(2):
        with pytest.raises(CameraGone, match="RealSense"):
            camera.read()


@pytest.mark.parametrize("model", ["brown_conrady", "inverse_brown_conrady"])
def test_rays_match_the_sdks_deprojection(model):
    lens = rs.intrinsics()
    lens.width, lens.height, lens.fx, lens.fy, lens.ppx, lens.ppy = 640, 480, 380, 381, 322, 238
    lens.model, lens.coeffs = getattr(rs.distortion, model), [-0.055, 0.065, 3e-4, 5e-4, -0.02]
    pixels = np.array([[20.0, 30.0], [600.0, 400.0], [320.0, 100.0]])
    expected = [rs.rs2_deproject_pixel_to_point(lens, pixel, 1.0)[:2] for pixel in pixels.tolist()]
    assert lens_of(lens).rays(pixels) == pytest.approx(np.array(expected), abs=5e-4)
