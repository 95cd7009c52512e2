"""How the hands receive the ball, measured at each step of the physics."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import median
from typing import Any

import mujoco
import numpy as np

from ppmp_sim.robot import contact_force, mean_velocity

NEAR = 0.04
"""Between the surfaces of the ball and of the nearer hand [m]."""

AWAY = 0.25
"""A catch is over once the ball is this far from the hands [m], so it includes any rebound."""


@dataclass
class Catch:
    """One visit of the ball to the hands.

    Attributes:
        time: When it came near [s].
        retreat: The hands' velocity then, as a share of the ball's; negative if they meet it.
        force: The peak of all contact forces on it together [N].
        contact: How long it was touched, in all [s].
        near: How long it stayed near, without a break [s].
        touches: How many separate contacts it had. One step without force parts two of them.
    """

    time: float
    retreat: float
    force: float = 0.0
    contact: float = 0.0
    near: float = 0.0
    touches: int = 0


class Catches:
    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, hands: Sequence[str]) -> None:
        self._model, self._data, self._step = model, data, model.opt.timestep
        self._ball, self._velocity = model.body("target").geomadr[0], data.joint("target").qvel[:3]
        self._sites = [model.site(hand).id for hand in hands]
        self._shapes = np.flatnonzero(np.isin(model.geom_bodyid, model.site_bodyid[self._sites]))
        self._open: Catch | None = None
        self._left, self._touching, self._idle = False, False, 0
        self.finished: list[Catch] = []

    def drop(self) -> None:
        """Forget a catch that is under way, as when a person takes the ball."""
        self._open = None

    def update(self, time: float) -> None:
        if self._idle:
            self._idle -= 1
            return
        model, data = self._model, self._data
        gaps = (
            mujoco.mj_geomDistance(model, data, self._ball, s, AWAY, None) for s in self._shapes
        )
        gap = min(gaps, default=AWAY)
        if self._open is None and (gap < NEAR or self.force()):
            self._open, self._left, self._touching = Catch(time, self._retreat()), False, False
        if catch := self._open:
            self._left |= gap >= NEAR
            catch.near += self._step * (not self._left)
            if force := self.force():
                catch.force, catch.contact = max(catch.force, force), catch.contact + self._step
                catch.touches += not self._touching
            self._touching = bool(force)
        if gap >= AWAY:
            self._idle = 8  # steps; too few for anything to cross from there
            if catch and catch.force:
                self.finished.append(catch)
            self._open = None

    def summary(self) -> dict[str, Any]:
        catches = [{k: round(v, 4) for k, v in asdict(each).items()} for each in self.finished]
        return {
            f"median_{name}": median(each[name] for each in catches) if catches else None
            for name in ("force", "contact", "near", "retreat", "touches")
        } | {"catches": catches}

    def force(self) -> float:
        return contact_force(self._model, self._data, {int(self._ball)})

    def _retreat(self) -> float:
        hands = mean_velocity(self._model, self._data, self._sites)
        return float(hands @ self._velocity / max(self._velocity @ self._velocity, 1e-4))
