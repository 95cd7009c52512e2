"""The page's 3-D view: the robot as it looks, among shapes."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import mujoco
import numpy as np
import trimesh
import viser

from ppmp_core.arrays import Array, Counts
from ppmp_core.robots.geometry import HIDDEN, Detail
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.robot_spec import Linkage, robot_spec
from ppmp_viz.live.shape import Shape
from ppmp_viz.palette import Rgb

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


class Stage:
    def __init__(self, server: viser.ViserServer, robot: Robot, targets: Array) -> None:
        """``targets`` are the demonstrated ones, which the first view takes in."""
        self._scene, self._looks = server.scene, Looks(robot)
        self._links: dict[int, viser.FrameHandle] = {}
        self._robot = self._scene.add_frame("/robot", show_axes=False)
        self._shown: dict[str, Any] = {}
        self._scene.configure_default_lights(cast_shadow=False)  # they cost a laptop dearly
        self._scene.add_grid("floor", 6, 6, cell_color=(60, 62, 66), section_color=(85, 88, 94))
        for number, (link, vertices, faces, rgb) in enumerate(self._looks.parts()):
            if link not in self._links:
                self._links[link] = self._scene.add_frame(f"/robot/{link}", show_axes=False)
            name = f"/robot/{link}/{number}"
            self._scene.add_mesh_simple(name, vertices, faces, color=_bytes(rgb), side="double")
        self.pose(None)
        _aim(server.initial_camera, self._looks.poses(np.array(robot.home))[0][1:], targets)

    def pose(self, joints: Array | None) -> None:
        """None hides the robot."""
        self._robot.visible = joints is not None
        if joints is None:
            return
        places, turns = self._looks.poses(joints)
        for link, frame in self._links.items():
            frame.position, frame.wxyz = places[link], turns[link]

    def show(self, shapes: Sequence[Shape]) -> None:
        """These, in place of the last."""
        for shape in shapes:
            if shape.name not in self._shown:
                self._shown[shape.name] = self._add(shape)
            handle = self._shown[shape.name]
            if shape.kind.startswith("LINE"):
                handle.points, handle.colors = _line(shape)
            else:
                handle.position, handle.wxyz = shape.points[0], shape.quaternion
                handle.scale = tuple(np.broadcast_to(shape.size, 3).tolist())
        names = {shape.name for shape in shapes}
        for name, handle in self._shown.items():
            handle.visible = name in names

    def _add(self, shape: Shape) -> Any:
        name = f"/{shape.name}"
        if shape.kind.startswith("LINE"):
            return self._scene.add_line_segments(name, *_line(shape), thickness=float(shape.size))
        rgb, opacity = _bytes(shape.rgb), float(shape.alpha) if shape.alpha < 1 else None
        if shape.kind == "CUBE":
            return self._scene.add_box(name, rgb, opacity=opacity)
        return self._scene.add_icosphere(name, 0.5, rgb, subdivisions=2, opacity=opacity)


def _line(shape: Shape) -> tuple[Array, Any]:
    """Its segments' ends and their colours. A line has no opacity, so it fades to black."""
    alpha = np.broadcast_to(shape.alpha, len(shape.points))[shape.segments, None]
    colors = 255 * alpha * np.power(shape.rgb, 2.2)  # viser takes these for linear
    return shape.points[shape.segments], colors.astype(np.uint8)


def _bytes(rgb: Rgb | Array) -> tuple[int, int, int]:
    red, green, blue = (round(255 * float(each)) for each in rgb)
    return red, green, blue


def _aim(camera: Any, links: Array, targets: Array) -> None:
    """From the robot's right, a little ahead of it and above."""
    every = np.vstack([links, targets])
    middle, size = (
        (every.min(axis=0) + every.max(axis=0)) / 2,
        np.linalg.norm(np.ptp(every, axis=0)),
    )
    x, y, _ = targets.mean(axis=0) - links[0]
    ahead = np.array([x, y, 0]) / max(np.hypot(x, y), 1e-9)
    away = np.cross(ahead, [0, 0, 1]) + 0.35 * ahead + [0, 0, 0.35]
    camera.look_at, camera.position, camera.fov = middle, middle + 1.5 * size * away, 0.8
