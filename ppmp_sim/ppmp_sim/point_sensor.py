"""What the camera and the tracker together report, without rendering: for fast roll-outs."""

import math

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_sim.settings import SimSettings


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
