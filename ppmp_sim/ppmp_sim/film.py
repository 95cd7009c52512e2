"""An onlooker's view of the simulated lab, and an animation of a run."""

import io
import math
from contextlib import closing
from dataclasses import replace

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.fitting.demonstration import resample
from ppmp_sim.body import Body
from ppmp_sim.canvas import Canvas
from ppmp_sim.scene import lab_model
from ppmp_sim.settings import SimSettings
from ppmp_sim.snapshot import restore
from ppmp_sim.tasks.choice import task_class

SIZE = 480, 300  # px
FRAME_TIME = 0.06
"""GIF counts in hundredths of a second [s]."""
_SUPERSAMPLING = 2
_SKY = (0.36, 0.47, 0.6)


class Stage:
    """The lab without its physics, on which ``restore`` puts things where they were."""

    def __init__(self, settings: SimSettings) -> None:
        task = task_class(settings.simulation.task)()
        self.model = lab_model(settings, task, _SKY)
        self._bearing = settings.simulation.person.bearing
        self.model.vis.headlight.ambient = 0.45
        self.data = mujoco.MjData(self.model)
        hand = Body(self.model, self.data, settings.robot, settings.simulation.servo).hand()
        self._view = task.view or (*(hand + self.data.body("target").xpos) / 2, 2.2)

    def aim(self, camera: mujoco.MjvCamera) -> None:
        """From the robot's right, at the space between it and the target."""
        camera.lookat, camera.distance = self._view[:3], self._view[3]
        camera.azimuth, camera.elevation = 105 + math.degrees(self._bearing), -12


def animate(settings: SimSettings, poses: Array) -> bytes:
    """A looping GIF of a pose for each camera frame, in real time."""
    from PIL import Image

    width, height = (_SUPERSAMPLING * side for side in SIZE)
    sensor = replace(settings.simulation.sensor, size=(width, height))
    stage = Stage(replace(settings, simulation=replace(settings.simulation, sensor=sensor)))
    stage.aim(camera := mujoco.MjvCamera())
    time = np.arange(len(poses), dtype=float) / sensor.rate
    frames = []
    with closing(Canvas(stage.model, sensor.size)) as canvas:
        for pose in resample(time, poses, np.arange(0, time[-1] + 1e-9, FRAME_TIME)):
            restore(stage.model, stage.data, pose)
            rgb, _ = canvas.draw(stage.data, camera)
            frames.append(Image.fromarray(rgb[::-1]).reduce(_SUPERSAMPLING))
    # One palette and no dithering leave what stands still unchanged, which keeps the file small.
    palette = frames[0].quantize(128, Image.Quantize.MAXCOVERAGE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    content = io.BytesIO()
    first.save(
        content, "GIF", save_all=True, append_images=rest, duration=1000 * FRAME_TIME, loop=0
    )
    return content.getvalue()
