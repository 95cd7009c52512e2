"""An onlooker's view of the simulated lab."""

import math
from collections.abc import Iterable, Iterator
from contextlib import closing

import mujoco
import numpy as np
from numpy.typing import NDArray

from ppmp_core.base.arrays import Array
from ppmp_sim.body import Body
from ppmp_sim.canvas import Canvas
from ppmp_sim.props import FOR_ONLOOKERS
from ppmp_sim.scene import lab_model
from ppmp_sim.settings import SimSettings
from ppmp_sim.snapshot import restore
from ppmp_sim.studio import FIELD_OF_VIEW
from ppmp_sim.tasks.choice import task_class

_STEP_BACK = 45 / FIELD_OF_VIEW
"""A task's view is for MuJoCo's usual lens. Ours is longer, and distorts less."""


class Stage:
    """The lab without its physics, on which ``restore`` puts things where they were."""

    def __init__(self, settings: SimSettings) -> None:
        task = task_class(settings.simulation.task)()
        self.model = lab_model(settings, task, onlooker=True)
        self.model.tendon_group[self.model.tendon_group == FOR_ONLOOKERS] = 0
        self._bearing = settings.simulation.person.bearing
        self.data = mujoco.MjData(self.model)
        hand = Body(self.model, self.data, settings.robot, settings.simulation.servo).hand()
        self._view = task.view or (*(hand + self.data.body("target").xpos) / 2, 2.2)

    def aim(self, camera: mujoco.MjvCamera) -> None:
        """From the robot's right, at the space between it and the target."""
        camera.lookat, camera.distance = self._view[:3], _STEP_BACK * self._view[3]
        camera.azimuth, camera.elevation = 100 + math.degrees(self._bearing), -16


def film(
    settings: SimSettings, poses: Iterable[Array], size: tuple[int, int]
) -> Iterator[NDArray[np.uint8]]:
    """An RGB image of each pose."""
    stage = Stage(settings)
    stage.model.vis.global_.offwidth, stage.model.vis.global_.offheight = size
    stage.aim(camera := mujoco.MjvCamera())
    with closing(Canvas(stage.model, size)) as canvas:
        for pose in poses:
            restore(stage.model, stage.data, pose)
            yield canvas.draw(stage.data, camera)[0][::-1].copy()
