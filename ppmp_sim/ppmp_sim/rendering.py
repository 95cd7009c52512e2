"""Draws the lab off screen, from a snapshot, so that physics can go on meanwhile."""

import os
from dataclasses import dataclass

import mujoco
import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError


@dataclass(frozen=True, eq=False)
class Snapshot:
    """``pose`` is as ``pose_of`` gives it."""

    pose: Array
    target: Array


def pose_of(data: mujoco.MjData) -> Array:
    return np.concatenate([data.qpos, data.mocap_pos.ravel(), data.mocap_quat.ravel()])


def restore(model: mujoco.MjModel, data: mujoco.MjData, pose: Array) -> None:
    joints, places, turns = np.split(pose, [model.nq, model.nq + 3 * model.nmocap])
    data.qpos, data.mocap_pos, data.mocap_quat = joints, places.reshape(-1, 3), turns.reshape(-1, 4)
    mujoco.mj_fwdPosition(model, data)


class Canvas:
    """Use it from the thread that made it. Its images are upside down, as OpenGL's are."""

    def __init__(self, model: mujoco.MjModel, size: tuple[int, int]) -> None:
        self._model, self._gl = model, _context_class()(*size)
        self._gl.make_current()
        self._context = mujoco.MjrContext(model, mujoco.mjtFontScale.mjFONTSCALE_50)
        mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, self._context)
        self._context.readDepthMap = mujoco.mjtDepthMap.mjDEPTH_ZEROFAR
        self._scene, self._options = mujoco.MjvScene(model, 1000 + model.ngeom), mujoco.MjvOption()
        self._options.sitegroup = 0
        self._viewport = mujoco.MjrRect(0, 0, *size)
        self._rgb = np.empty((*size[::-1], 3), np.uint8)
        self._depth = np.empty(size[::-1], np.float32)

    def draw(
        self, data: mujoco.MjData, view: mujoco.MjvCamera
    ) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        """Colour; and depth as 1/distance, from 0 at the far plane to 1. Both are reused."""
        everything = mujoco.mjtCatBit.mjCAT_ALL
        mujoco.mjv_updateScene(
            self._model, data, self._options, None, view, everything, self._scene
        )
        self._gl.make_current()
        mujoco.mjr_render(self._viewport, self._scene, self._context)
        mujoco.mjr_readPixels(self._rgb, self._depth, self._viewport, self._context)
        return self._rgb, self._depth

    def close(self) -> None:
        self._context.free()
        self._gl.free()


def _context_class() -> type:
    """MuJoCo chooses its own when it is imported, which may be before we have had a say."""
    if os.environ["MUJOCO_GL"] == "disable":
        raise PPMPError("rendering needs OSMesa. Install it with: sudo apt-get install libosmesa6")
    if os.environ["MUJOCO_GL"] != "osmesa":
        return mujoco.GLContext
    from mujoco.osmesa import GLContext

    return GLContext
