"""The simulated sensors: an RGB-D camera with noise and holes, and a noise model in its place."""

import math

import cv2
import mujoco
import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_sim.rendering import Canvas, Snapshot, restore
from ppmp_sim.settings import Sensor, SimSettings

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


class PointSensor:
    """The target's position with noise, a constant bias and dropouts, while it is in view."""

    def __init__(self, settings: SimSettings) -> None:
        camera, seed = settings.camera, settings.seed
        self._sensor = sensor = settings.simulation.sensor
        self._everywhere = settings.tracked
        self._random = np.random.default_rng([seed, 1])
        self._bias = self._random.normal(0, sensor.point_noise, 3)
        self._origin, self._rotation = np.array(camera.position), camera.rotation
        self._up = math.tan(sensor.field_of_view / 2)
        self._across = self._up * sensor.size[0] / sensor.size[1]

    def measure(self, target: Array) -> Array | None:
        ahead, left, up = (target - self._origin) @ self._rotation
        in_view = abs(left) < self._across * ahead and abs(up) < self._up * ahead
        if not (in_view or self._everywhere) or self._random.random() < self._sensor.dropouts:
            return None
        return target + self._random.normal(self._bias, self._sensor.point_noise)
