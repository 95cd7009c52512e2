"""The way home when a stroke's target withdraws, which demonstrations of the stroke do not show.

The portrait would take a target that trails its phase for one in an unusual place, and follow it.
"""

import math
from collections.abc import Sequence

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.grid import Grid
from ppmp_core.model import Model
from ppmp_core.phase import PhasePlane

MEMORY = 0.3
"""The target is compared with where it was over this long, in radians of its phase."""

THRESHOLD = 0.02
"""It withdraws when it is this far behind that place, as a fraction of half the stroke."""

STRAIGHTNESS = 0.5
"""The least share of that motion which is backward. Less is a move to another meeting place."""

RETURN = 0.4
"""After a withdrawal, the portrait takes over again with this time constant, in radians."""

EASING = 1.3
"""The way left is this power of the target's, so the response gets home at no speed."""

SHOWN = 0.5
"""Demonstrations show a withdrawal if their target ends this far back, in halves of the stroke."""


def shows_withdrawal(plane: PhasePlane, motions: Sequence[Array]) -> bool:
    paths = [motion @ plane.axis for motion in motions]
    return bool(np.median([path.max() - path[-1] for path in paths]) > SHOWN * plane.scale)


class Withdrawal:
    """Takes the response back along the mean path, in step with the target.

    ``deviation`` is how far it last put the response from the portrait's.
    """

    def __init__(self, model: Model) -> None:
        plane, path = model.plane, model.portrait.mean[:, model.portrait.given :]
        self._plane, self._path, self._limits = plane, path, (model.lower, model.upper)
        self._radian = plane.scale / plane.speed
        self._phases = Grid(len(path), cyclic=False).nodes
        steps = np.linalg.norm(np.diff(path, axis=0), axis=1) + 1e-12
        self._lengths = np.concatenate([[0.0], np.cumsum(steps)])
        self._recent: Array | None = None
        self._turn: tuple[float, float, Array] | None = None
        self.deviation = np.zeros(path.shape[1])
        self._last = 0.0, 0.0, path[0]

    def update(self, dt: float, point: list[float], phase: float, response: Array) -> Array:
        """The response to give, in place of the portrait's ``response`` at φ_robot."""
        plane, target = self._plane, np.array(point)
        moved = 0 * target if self._recent is None else target - self._recent
        self._recent = target - math.exp(-dt / (MEMORY * self._radian)) * moved
        out = max(float(plane.axis @ target) - plane.centre + plane.scale, 0.0)
        back = -float(plane.axis @ moved)
        if back > max(THRESHOLD * plane.scale, STRAIGHTNESS * math.hypot(*moved)):
            if self._turn is None:
                was_out, was_phase, was = self._last
                length = float(np.interp(was_phase, self._phases, self._lengths))
                self._turn = max(was_out, 1e-12), length, was - self._along(length)
            furthest, length, offset = self._turn
            left = min(out / furthest, 1.0) ** EASING
            self.deviation = self._along(left * length) + left * offset - response
        else:
            self._turn = None
            self.deviation = self.deviation * math.exp(-dt / (RETURN * self._radian))
        self.deviation = np.clip(response + self.deviation, *self._limits) - response
        self._last = out, phase, response + self.deviation
        return np.clip(self._last[2], *self._limits)

    def _along(self, length: float) -> Array:
        place = float(np.interp(length, self._lengths, np.arange(len(self._path))))
        node = min(int(place), len(self._path) - 2)
        return self._path[node] + (place - node) * (self._path[node + 1] - self._path[node])
