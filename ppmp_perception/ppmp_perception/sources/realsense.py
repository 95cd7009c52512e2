"""A RealSense opened directly, live or from a recording, with depth aligned to colour."""

import contextlib
import time
from pathlib import Path
from typing import Any

import numpy as np

from ppmp_core.errors import PPMPError
from ppmp_perception.frame import Frame, Lens
from ppmp_perception.settings import Camera

WAIT_MS = 100
SILENCE = 3.0
"""A camera without a frame for this long [s] is closed and opened again."""


class CameraGone(PPMPError):
    """The camera cannot be opened, or has stopped. A later ``read`` tries again."""


class RealSense:
    def __init__(self, settings: Camera) -> None:
        try:
            import pyrealsense2
        except ImportError as error:
            raise PPMPError(
                f"camera.source realsense needs pyrealsense2 from pip, and libusb-1.0-0: {error}"
            ) from None
        self._rs, self._settings = pyrealsense2, settings
        self._pipeline: Any = None
        self.ended = False
        if settings.recording:
            self._open()

    def read(self) -> tuple[float, Frame] | None:
        """The capture time since the epoch, and the newest frame; None if none came just now."""
        if self._pipeline is None:
            self._open()
        try:
            arrived, frames = self._pipeline.try_wait_for_frames(WAIT_MS)
            if arrived:
                while not self._playback and (newer := self._pipeline.poll_for_frames()):
                    frames = newer
                self._heard = time.monotonic()
                return self._convert(self._align.process(frames))
            problem = "it sends no frames"
        except RuntimeError as error:
            self._heard, problem = -SILENCE, str(error)
        if self._playback:
            self.ended = self._playback.current_status() == self._rs.playback_status.stopped
            if not self.ended and time.monotonic() - self._heard > SILENCE:
                raise PPMPError(f"{self._settings.recording}: cannot play it: {problem}.")
        elif time.monotonic() - self._heard > SILENCE:
            self.close()
            raise CameraGone(f"the RealSense has stopped ({problem}). Check its cable.")
        return None

    def close(self) -> None:
        if self._pipeline is not None:
            with contextlib.suppress(RuntimeError):  # it is already gone
                self._pipeline.stop()
            self._pipeline = None

    def _open(self) -> None:
        rs, settings = self._rs, self._settings
        context, config = rs.context('{"dds": false}'), rs.config()  # no search of the network
        if settings.recording:
            if not Path(settings.recording).is_file():
                raise PPMPError(f"{settings.recording}: there is no such recording.")
            config.enable_device_from_file(settings.recording, repeat_playback=False)
            config.enable_stream(rs.stream.color)
            config.enable_stream(rs.stream.depth)
        else:
            if not len(context.query_devices()):
                raise CameraGone("no RealSense is connected. Plug one into a USB 3 port.")
            if settings.serial:
                config.enable_device(settings.serial)
            config.enable_stream(rs.stream.color, *settings.size, rs.format.rgb8, settings.rate)
            config.enable_stream(rs.stream.depth, rs.format.z16, settings.rate)
        pipeline = rs.pipeline(context)
        try:
            if settings.recording:  # before it starts, or it drops the first frames
                self._playback = (
                    config.resolve(rs.pipeline_wrapper(pipeline)).get_device().as_playback()
                )
                self._playback.set_real_time(False)
            device = pipeline.start(config).get_device()
            self._playback = device.as_playback() if settings.recording else None
            self._depth_scale = device.first_depth_sensor().get_depth_scale()
        except RuntimeError as error:
            if settings.recording:
                raise PPMPError(
                    f"{settings.recording}: no colour and depth to play: {error}."
                ) from None
            raise CameraGone(
                f"the RealSense cannot start: {error}. Check camera.serial, size and rate, "
                "that it is on USB 3, and that no other program has it."
            ) from None
        self._pipeline, self._align = pipeline, rs.align(rs.stream.color)
        self._heard = time.monotonic()

    def _convert(self, frames: Any) -> tuple[float, Frame] | None:
        rs, color, depth = self._rs, frames.get_color_frame(), frames.get_depth_frame()
        if not (color and depth):
            return None
        profile = color.profile.as_video_stream_profile()
        layout = str(profile.format()).rpartition(".")[2]
        if layout not in ("rgb8", "bgr8", "rgba8", "bgra8"):
            raise PPMPError(f"the RealSense's colour is {layout}. Record it as RGB8.")
        stamp = color.get_timestamp() / 1000
        if (
            color.get_frame_timestamp_domain() == rs.timestamp_domain.hardware_clock
            and not self._playback
        ):
            stamp = time.time()  # the camera's own clock has no known offset
        pixels, distances = (np.asanyarray(each.get_data()) for each in (color, depth))
        lens = lens_of(profile.get_intrinsics())
        return stamp, Frame(pixels, layout[0] == "b", distances, self._depth_scale, lens)


def lens_of(intrinsics: Any) -> Lens:
    matrix = [[intrinsics.fx, 0, intrinsics.ppx], [0, intrinsics.fy, intrinsics.ppy], [0, 0, 1]]
    fisheye = str(intrinsics.model).endswith("kannala_brandt4")
    return Lens(np.array(matrix), intrinsics.coeffs, "equidistant" if fisheye else "plumb_bob")
