"""The simulated robot's true velocities, and the force of whatever touches it."""

import array
import math

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_sim.body import Body


class Gauges:
    """Call ``feel`` after each step of the physics, and ``read`` for each row."""

    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, body: Body) -> None:
        self._model, self._data, self._body = model, data, body
        roots = model.body_rootid
        self._own = np.isin(roots[model.geom_bodyid], roots[model.site_bodyid[body.sites]])
        self._peak, self._result, self._rows = 0.0, np.zeros(6), array.array("d")

    def feel(self) -> None:
        if self._data.ncon:
            total = 0.0
            for contact in np.flatnonzero(self._own[self._data.contact.geom].any(axis=1)).tolist():
                mujoco.mj_contactForce(self._model, self._data, contact, self._result)
                total += math.hypot(*self._result[:3].tolist())
            self._peak = max(self._peak, total)

    def read(self, time: float) -> None:
        self._rows.extend([time, self._peak, *self._body.hand_velocity(), *self._body.state()[1]])
        self._peak = 0.0

    @property
    def rows(self) -> Array:
        """The time, the peak force since the last row, the hand's velocity, and each joint's."""
        return np.reshape(self._rows, (-1, 5 + len(self._body.state()[1])))
