"""The tracker's accuracy on synthetic sequences, and its cost beside the textbook pipeline's."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from ppmp_perception.frame import Frame
from ppmp_perception.settings import Target
from ppmp_perception.tracker import Tracker
from ray_traced import RATE, Sphere, Studio, ordeal, swinging

OPTICAL = np.eye(3), np.zeros(3)


@dataclass
class Score:
    errors: list[float]
    false_targets: int = 0
    longest_miss: int = 0


def track_ordeal(
    radius: float, seed: int, frames: int, distortion: tuple[float, ...] = ()
) -> Score:
    tracker = Tracker(Target("orange", radius=radius, shape="ball"))
    score, missed = Score([]), 0
    for stamp, truth, frame in ordeal(Studio((640, 480), seed, distortion), radius, frames):
        found = tracker.update(stamp, frame, OPTICAL)
        missed = missed + 1 if found is None and truth is not None else 0
        score.longest_miss = max(score.longest_miss, missed)
        if found is not None:
            error = np.inf if truth is None else float(np.linalg.norm(found - truth))
            if error > radius:
                score.false_targets += 1
            else:
                score.errors.append(error)
    return score


def textbook(stamp: float, frame: Frame) -> object:
    hsv = cv2.cvtColor(frame.color, cv2.COLOR_RGB2HSV)
    mask = cv2.inRange(hsv, (6, 145, 40), (21, 255, 255))
    mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    return cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)


def costs(size: tuple[int, int]) -> None:
    studio = Studio(size, seed=0)
    frames = [studio.frame([Sphere(swinging(index / RATE), 0.12)]) for index in range(61)]

    def mean_time(make: Callable[[], Callable[[float, Frame], object]]) -> float:
        runs = []
        for _ in range(15):
            process = make()
            process(0.0, frames[0])
            began = time.perf_counter()
            for index, frame in enumerate(frames[1:], start=1):
                process(index / RATE, frame)
            runs.append((time.perf_counter() - began) / 60)
        return min(runs)

    def tracking() -> Callable[[float, Frame], object]:
        tracker = Tracker(Target("orange", radius=0.12, shape="ball"))
        return lambda stamp, frame: tracker.update(stamp, frame, OPTICAL)

    ours, theirs = mean_time(tracking), mean_time(lambda: textbook)
    times = f"{1e6 * ours:.0f} µs a frame, 1/{theirs / ours:.1f} of {1e6 * theirs:.0f} µs"
    print(f"{size[0]}x{size[1]}: {times}")


def main() -> None:
    cv2.setNumThreads(1)
    for radius in (0.12, 0.05):
        scores = [track_ordeal(radius, seed, 240) for seed in range(3)]
        errors = 1000 * np.concatenate([score.errors for score in scores])
        print(
            f"Radius {radius} m: error {np.median(errors):.1f} mm at the median and "
            f"{np.quantile(errors, 0.99):.1f} at 99%; {sum(s.false_targets for s in scores)} false "
            f"targets; at most {max(s.longest_miss for s in scores)} frames missed in a row"
        )
    costs((640, 480))
    costs((1920, 1080))


if __name__ == "__main__":
    main()
