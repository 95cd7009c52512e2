"""A robot as triangles, link by link, and where its joints put the links."""

from collections.abc import Iterator
from typing import NamedTuple

import mujoco
import numpy as np
import trimesh

from ppmp_core.arrays import Array, Counts
from ppmp_core.robots.geometry import HIDDEN, Detail
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.robot_spec import Linkage, robot_spec

_SHAPE = mujoco.mjtGeom


class Part(NamedTuple):
    """``vertices`` are in the frame of the link with the index ``link``."""

    link: int
    vertices: Array
    faces: Counts
    rgb: Array


class Looks:
    def __init__(self, robot: Robot) -> None:
        self._model = robot_spec(robot, Detail.LOOKS).compile()
        self._data, self._linkage = mujoco.MjData(self._model), Linkage(self._model, robot)

    def parts(self) -> Iterator[Part]:
        """A link with a visual shape shows no collision shape."""
        model = self._model
        dressed = model.geom_bodyid[(model.geom_group == 1) & (model.geom_contype == 0)]
        for geom in map(model.geom, range(model.ngeom)):
            link = int(geom.bodyid[0])
            if geom.group[0] != HIDDEN and not (geom.contype[0] and link in dressed):
                vertices, faces = self._triangles(geom.type[0], geom.size, geom.dataid[0])
                mujoco.mju_quat2Mat(axes := np.empty(9), geom.quat)
                yield Part(link, geom.pos + vertices @ axes.reshape(3, 3).T, faces, geom.rgba[:3])

    def poses(self, joints: Array) -> tuple[Array, Array]:
        """Each link's position, and its quaternion as w, x, y, z."""
        self._data.qpos = self._linkage.positions(joints)
        mujoco.mj_kinematics(self._model, self._data)
        return self._data.xpos.copy(), self._data.xquat.copy()

    def _triangles(self, kind: int, size: Array, mesh: int) -> tuple[Array, Counts]:
        model = self._model
        if kind == _SHAPE.mjGEOM_MESH:
            vertices = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
            return vertices, model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
        if kind == _SHAPE.mjGEOM_BOX:
            made = _sharp(trimesh.creation.box(2 * size))
        elif kind == _SHAPE.mjGEOM_CYLINDER:
            made = _sharp(trimesh.creation.cylinder(size[0], 2 * size[1]))
        elif kind == _SHAPE.mjGEOM_CAPSULE:
            made = trimesh.creation.capsule(2 * size[1], size[0], count=(12, 16))
        else:
            made = trimesh.creation.icosphere(2, size[0])
        return np.asarray(made.vertices), np.asarray(made.faces)


def _sharp(mesh: trimesh.Trimesh) -> trimesh.Trimesh:
    """Shading is smooth across vertices that faces share."""
    mesh.unmerge_vertices()
    return mesh
