"""A part goes round on a turntable, whose pace varies."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

import ppmp

CENTRE, RADIUS = np.array([0.42, -0.15, 0.825]), 0.12
ABOVE = np.array([0.0, 0.0, 0.25])
"""Where the hand should be, from the part [m]."""
PACE = 2.5  # rad/s
SETTLING = 2.0  # s


def place(angle: ArrayLike) -> NDArray[np.float64]:
    angle = np.asarray(angle)
    return CENTRE + RADIUS * np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)


class MovingLine(ppmp.Task):
    view = (0.3, -0.15, 1.1, 1.9)

    def reset(self) -> None:
        self.start, self.pace = self.random.uniform(0, 2 * np.pi), self.random.uniform(0.85, 1.15)
        self.misses: list[float] = []
        self.act()

    def act(self) -> None:
        self.target[:] = place(self.start + self.pace * PACE * self.time + 0.3 * np.sin(self.time))
        if self.time > SETTLING:
            self.misses.append(float(np.linalg.norm(self.hand() - self.target - ABOVE)))

    def summary(self) -> dict[str, float | None]:
        return {"mean_miss": float(np.mean(self.misses)) if self.misses else None}

    def cost(self, episode: ppmp.Episode) -> float:
        misses = np.linalg.norm(episode.hands[:, 0] - episode.target - ABOVE, axis=1)
        return misses[episode.time > SETTLING].mean()
