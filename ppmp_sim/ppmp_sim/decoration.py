"""What is seen and touches nothing: props, and the studio that only an onlooker sees."""

import mujoco
import numpy as np

from ppmp_core.arrays import Array

CAPSULE = mujoco.mjtGeom.mjGEOM_CAPSULE
SKIN = (0.87, 0.68, 0.56, 1.0)
FOR_ONLOOKERS = 4
"""MuJoCo's group for tendons that the simulated camera does not see."""

BACKDROP = (0.70, 0.76, 0.84)
FIELD_OF_VIEW = 28.0  # degrees
_TILES = {"builtin": mujoco.mjtBuiltin.mjBUILTIN_CHECKER, "width": 128, "height": 128}
_TILES |= {"rgb1": BACKDROP, "rgb2": 0.95 * np.array(BACKDROP)}
_LEG = (0.30, 0.31, 0.34, 1.0)


def decorate(body: mujoco.MjsBody, **properties: object) -> None:
    body.add_geom(contype=0, conaffinity=0, **properties)


def add_studio(spec: mujoco.MjSpec, floor: float) -> None:
    """Parallel light leaves a flat surface one colour, so that a GIF's palette makes no bands."""
    sky = spec.add_texture(type=mujoco.mjtTexture.mjTEXTURE_SKYBOX, width=8, height=48)
    sky.builtin, sky.rgb1, sky.rgb2 = mujoco.mjtBuiltin.mjBUILTIN_FLAT, BACKDROP, BACKDROP
    world, parallel = spec.worldbody, mujoco.mjtLightType.mjLIGHT_DIRECTIONAL
    sun = {"dir": (-0.3, 0.3, -1), "diffuse": (0.35,) * 3, "specular": (0.15,) * 3}
    world.add_light(type=parallel, castshadow=False, **sun)
    lamp = spec.visual.headlight
    lamp.ambient, lamp.diffuse, lamp.specular = (0.4,) * 3, (0.45,) * 3, (0.0,) * 3

    tiles = spec.add_texture(name="studio", type=mujoco.mjtTexture.mjTEXTURE_2D, **_TILES)
    material = spec.add_material(name="studio", emission=0.2, specular=0, texrepeat=(40, 40))
    material.textures[mujoco.mjtTextureRole.mjTEXROLE_RGB] = tiles.name
    plane = {"type": mujoco.mjtGeom.mjGEOM_PLANE, "size": (20, 20, 40)}
    decorate(world, pos=(0, 0, floor), material=material.name, **plane)

    quality = spec.visual.quality
    quality.offsamples, quality.numslices, quality.numstacks = 4, 48, 32
    spec.visual.map.zfar = 60.0
    spec.visual.global_.fovy = FIELD_OF_VIEW


def add_legs(spec: mujoco.MjSpec, middle: Array, half: float, floor: float) -> None:
    """Under a square top, to make it a table."""
    for corner in (half - 0.05) * np.array([[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0]]):
        x, y, z = middle + corner
        leg = {"size": (0.02, 0, 0), "fromto": (x, y, floor, x, y, z)}
        decorate(spec.worldbody, type=mujoco.mjtGeom.mjGEOM_CYLINDER, rgba=_LEG, **leg)
