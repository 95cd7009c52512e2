"""The simulated RGB-D camera: rendered images, with noise and holes in the depth."""

import math

import cv2
import mujoco
import numpy as np
from numpy.typing import NDArray

from ppmp_sim.canvas import Canvas
from ppmp_sim.settings import Sensor
from ppmp_sim.snapshot import Snapshot, restore

MAX_RANGE = 8.0  # m
EDGE_STEP = 0.1
"""A step in depth above this [m] casts a shadow without readings, as in a stereo camera."""

_HOLE_SIZE = 4  # px


class Camera:
    """Use it from the thread that made it, which holds its OpenGL context."""

    def __init__(self, model: mujoco.MjModel, sensor: Sensor, seed: int) -> None:
        self._model, self._data = model, mujoco.MjData(model)
        width, height = sensor.size
        focal = height / 2 / math.tan(sensor.field_of_view / 2)
        self.intrinsics = np.array(
            [[focal, 0, (width - 1) / 2], [0, focal, (height - 1) / 2], [0, 0, 1]]
        )
        self._canvas = Canvas(model, sensor.size)
        self._view = mujoco.MjvCamera()
        self._view.type = mujoco.mjtCamera.mjCAMERA_FIXED
        self._view.fixedcamid = model.camera("camera").id

        # Drawing noise anew would cost more than rendering, so each frame crops these at random.
        self._random = random = np.random.default_rng([seed, 1])
        shape = 2 * height, 2 * width
        self._color_noise = random.normal(0, sensor.color_noise, (*shape, 3)).round().astype("i2")
        self._depth_noise = random.normal(0, sensor.depth_noise, shape).astype(np.float32)
        blocks = random.random([-(-size // _HOLE_SIZE) for size in shape]) >= sensor.holes
        self._readable = blocks.repeat(_HOLE_SIZE, axis=0).repeat(_HOLE_SIZE, axis=1)

    def capture(self, snapshot: Snapshot) -> tuple[NDArray[np.uint8], NDArray[np.uint16]]:
        """RGB, and depth along the optical axis in millimetres with 0 for no reading."""
        rgb, depth = self._render(snapshot)
        height, width = depth.shape
        top, left = self._random.integers((height, width))
        crop = np.s_[top : top + height, left : left + width]
        readable = self._readable[crop] & (depth < MAX_RANGE)
        readable[:, 2:] &= cv2.absdiff(depth[:, 2:], depth[:, :-2]) < EDGE_STEP
        depth += self._depth_noise[crop] * depth * depth
        millimetres = cv2.multiply(depth, readable.view(np.uint8), scale=1000, dtype=cv2.CV_16U)
        return cv2.add(rgb, self._color_noise[crop], dtype=cv2.CV_8U), millimetres

    def close(self) -> None:
        self._canvas.close()

    def _render(self, snapshot: Snapshot) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        model, data = self._model, self._data
        restore(model, data, snapshot.pose)
        rgb, buffer = self._canvas.draw(data, self._view)
        near, far = model.vis.map.znear, model.vis.map.zfar
        inverse = buffer[::-1] * np.float32(1 / near - 1 / far) + np.float32(1 / far)
        return cv2.flip(rgb, 0), np.reciprocal(inverse, out=inverse)
