"""An onlooker's view of the simulated lab, and an animation of a trace."""

import io
from contextlib import closing
from dataclasses import replace

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.fitting.demonstration import resample
from ppmp_sim.scene import lab_spec
from ppmp_sim.settings import SimSettings
from ppmp_sim.tasks.ball_push import OUT_OF_SIGHT
from ppmp_sim.world import TRACE_COLUMNS

SIZE = 480, 300  # px
FRAME_TIME = 0.06
"""GIF counts in hundredths of a second [s]."""
_SUPERSAMPLING = 2
_SKY = (0.36, 0.47, 0.6)


class Stage:
    """The lab without its physics: ``pose`` puts things where they were."""

    def __init__(self, settings: SimSettings) -> None:
        self._settings = settings
        spec = lab_spec(settings)
        sky = spec.add_texture(type=mujoco.mjtTexture.mjTEXTURE_SKYBOX, width=8, height=48)
        sky.builtin, sky.rgb1, sky.rgb2 = mujoco.mjtBuiltin.mjBUILTIN_FLAT, _SKY, _SKY
        self.model = spec.compile()
        self.model.vis.headlight.ambient = 0.45
        self.data = mujoco.MjData(self.model)
        self._joints = [self.model.joint(name).qposadr[0] for name in settings.robot.joints]

    def aim(self, camera: mujoco.MjvCamera) -> None:
        """From the robot's right, at the space between it and the target."""
        simulation = self._settings.simulation
        ball = simulation.task == "ball_push"
        camera.lookat = (
            np.add(simulation.ball.rest, (0.4, 0, 0.15)) if ball else simulation.person.meet
        )
        camera.distance, camera.azimuth, camera.elevation = 2.35 if ball else 1.9, 105, -12

    def pose(self, target: Array, joints: Array) -> None:
        data, simulation = self.data, self._settings.simulation
        data.qpos[self._joints], data.mocap_pos[0] = joints, target
        if simulation.task == "ball_push":
            ball = data.joint("target").qpos
            ball[:3], data.mocap_pos[0] = target, OUT_OF_SIGHT
            mujoco.mju_quatZ2Vec(ball[3:], simulation.ball.pivot - target)
        mujoco.mj_fwdPosition(self.model, data)


def animate(settings: SimSettings, trace: Array) -> bytes:
    """A looping GIF of rows of a trace, in real time."""
    from PIL import Image

    width, height = (_SUPERSAMPLING * side for side in SIZE)
    sensor = replace(settings.simulation.sensor, size=(width, height))
    stage = Stage(replace(settings, simulation=replace(settings.simulation, sensor=sensor)))
    camera, options = mujoco.MjvCamera(), mujoco.MjvOption()
    stage.aim(camera)
    options.sitegroup = 0
    moments = np.arange(trace[0, 0], trace[-1, 0] + 1e-9, FRAME_TIME)
    frames = []
    with closing(mujoco.Renderer(stage.model, height, width)) as renderer:
        for row in resample(trace[:, 0], trace, moments):
            stage.pose(row[1:4], row[len(TRACE_COLUMNS) :])
            renderer.update_scene(stage.data, camera, options)
            frames.append(Image.fromarray(renderer.render()).reduce(_SUPERSAMPLING))
    # One palette and no dithering leave what stands still unchanged, which keeps the file small.
    palette = frames[0].quantize(128, Image.Quantize.MAXCOVERAGE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    content = io.BytesIO()
    first.save(
        content, "GIF", save_all=True, append_images=rest, duration=1000 * FRAME_TIME, loop=0
    )
    return content.getvalue()
