"""Draws the lab off screen."""

import os

import mujoco
import numpy as np
from numpy.typing import NDArray

from ppmp_core.base.errors import PPMPError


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
