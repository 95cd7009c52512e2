"""Synthetic RGB-D frames of spheres with known centres, ray-traced without MuJoCo."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ppmp_core.arrays import Array
from ppmp_perception.frame import Frame, Lens

RATE = 30.0
ORANGE, SKIN = (235, 110, 30), (220, 165, 135)


@dataclass(frozen=True)
class Sphere:
    centre: Array
    radius: float
    rgb: Sequence[float] = ORANGE


class Studio:
    """A grey wall at 4 m, with an orange wire and an orange box on it, in the optical frame."""

    def __init__(self, size: tuple[int, int], seed: int, distortion: Sequence[float] = ()) -> None:
        width, height = size
        focal = 0.8 * width
        matrix = np.array([[focal, 0, width / 2], [0, focal, height / 2], [0, 0, 1]])
        self.lens, self.random = Lens(matrix, distortion), np.random.default_rng(seed)
        pixels = np.dstack(np.meshgrid(np.arange(width), np.arange(height))).astype(np.float32)
        flat = cv2.undistortPoints(
            pixels.reshape(-1, 1, 2), matrix, np.array(distortion or [0.0] * 4)
        )
        self._rays = np.dstack([flat.reshape(height, width, 2), np.ones((height, width))])
        self._wall = np.full((height, width, 3), 120, np.float32)
        self._wall[: height // 6, : width // 3] = ORANGE
        cv2.line(self._wall, (0, height // 2), (width, height // 3), ORANGE, width // 160)
        self._noise = self.random.standard_normal((2 * height, width, 4), np.float32)

    def frame(
        self, spheres: Sequence[Sphere], light: float = 1.0, hidden: float = 0.0, blur: int = 1
    ) -> Frame:
        """A hand hides the share ``hidden`` of the first sphere; ``blur`` is in pixels."""
        color, depth = self._wall.copy(), np.full(self._wall.shape[:2], 4.0, np.float32)
        for index, sphere in enumerate(spheres):
            column, row = self.lens.pixel(sphere.centre.tolist())
            reach = 1.8 * sphere.radius * self.lens.fx / sphere.centre[2]
            box = tuple(
                slice(max(int(x - reach), 0), max(int(x + reach), 0)) for x in (row, column)
            )
            rays = self._rays[box]
            squares, along = (rays**2).sum(axis=2), rays @ sphere.centre
            inside = along**2 - squares * (sphere.centre @ sphere.centre - sphere.radius**2)
            z = (along - np.sqrt(np.abs(inside))) / squares
            hit = (inside > 0) & (z < depth[box])
            facing = (sphere.centre - rays * z[..., None]) @ [0.3, 0.5, 0.8] / sphere.radius
            color[box][hit] = (0.45 + 0.55 * facing.clip(0, 1))[hit, None] * sphere.rgb
            depth[box][hit] = z[hit]
            if index == 0 and hidden and hit.any():
                across = rays[..., :2] @ self.random.normal(size=2)
                hand = across < np.quantile(across[hit], hidden)
                color[box][hand], depth[box][hand] = SKIN, sphere.centre[2] - sphere.radius - 0.02
        top = self.random.integers(len(color))
        noise = self._noise[top : top + len(color)]
        color = cv2.blur(color, (blur + 1 | 1, 3)) * light + 5 * noise[..., :3]
        depth = cv2.blur(depth, (3, 3))  # edges that mix with the background
        depth += 0.003 * depth**2 * noise[..., 3]
        holes = cv2.resize(self.random.random((60, 80)), depth.shape[::-1], interpolation=0) < 0.1
        depth[holes] = 0
        return Frame(
            color.clip(0, 255).astype("u1"), False, (1000 * depth).astype("u2"), 0.001, self.lens
        )


def swinging(time: float) -> Array:
    return np.array(
        [0.6 * np.sin(2.5 * time), 0.3 - 0.25 * np.sin(2.5 * time) ** 2, 2 + 0.3 * np.cos(time)]
    )


def ordeal(
    studio: Studio, radius: float, frames: int
) -> Iterator[tuple[float, Array | None, Frame]]:
    """Time, truth and frame. A twin of the ball drifts about, and every hardship comes in turn."""
    for index in range(frames):
        time, stage = index / RATE, index // 15 % 8
        twin = Sphere(np.array([-0.5 + 0.1 * np.sin(time), -0.15, 2.3]), radius)
        ball = None if stage in (3, 6) else swinging(time)
        spheres = ([] if ball is None else [Sphere(ball, radius)]) + [twin] * (index > 0)
        light = (1.0, 0.45, 1.2)[index // 40 % 3]
        blur = round(abs(np.cos(2.5 * time)) * 1.5 * 0.015 * studio.lens.fx / 2)  # 15 ms exposure
        yield time, ball, studio.frame(spheres, light, 0.4 * (stage in (1, 4, 5)), blur)
