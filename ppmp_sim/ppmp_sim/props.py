"""Shapes that are seen, and touch nothing."""

import mujoco

CAPSULE = mujoco.mjtGeom.mjGEOM_CAPSULE
SKIN = (0.87, 0.68, 0.56, 1.0)
FOR_ONLOOKERS = 4
"""MuJoCo's group for tendons that the simulated camera does not see."""


def decorate(body: mujoco.MjsBody, **properties: object) -> None:
    body.add_geom(contype=0, conaffinity=0, **properties)
