"""The simulated robot's true velocities, and the force of whatever touches it."""

import array
import math
from collections.abc import Sequence

import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_sim.robot import SimulatedRobot


def contact_force(model: mujoco.MjModel, data: mujoco.MjData, geoms: set[int]) -> float:
    """Of all contacts with these geoms together [N]."""
    total, result = 0.0, np.empty(6)
    for contact in range(data.ncon):
        if not geoms.isdisjoint(data.contact.geom[contact].tolist()):
            mujoco.mj_contactForce(model, data, contact, result)
            total += math.hypot(*result[:3].tolist())
    return total


def mean_velocity(model: mujoco.MjModel, data: mujoco.MjData, sites: Sequence[int]) -> Array:
    twists = np.empty((len(sites), 6))
    for site, twist in zip(sites, twists, strict=True):
        mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_SITE, site, twist, 0)
    return twists[:, 3:].mean(axis=0)


class Gauges:
    """Call ``feel`` after each step of the physics, and ``read`` for each row."""

    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, body: SimulatedRobot) -> None:
        self._model, self._data, self._body = model, data, body
        roots = model.body_rootid
        own = np.isin(roots[model.geom_bodyid], roots[model.site_bodyid[body.sites]])
        self._own = set(np.flatnonzero(own).tolist())
        self._peak, self._rows = 0.0, array.array("d")

    def feel(self) -> None:
        self._peak = max(self._peak, contact_force(self._model, self._data, self._own))

    def read(self, time: float) -> None:
        hand = mean_velocity(self._model, self._data, self._body.sites)
        self._rows.extend([time, self._peak, *hand, *self._body.state()[1]])
        self._peak = 0.0

    @property
    def rows(self) -> Array:
        """The time, the peak force since the last row, the hand's velocity, and each joint's."""
        return np.reshape(self._rows, (-1, 5 + len(self._body.state()[1])))
