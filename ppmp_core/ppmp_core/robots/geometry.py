"""A robot's shapes in MuJoCo: its meshes where they are found, and capsules where they are not."""

import logging
from enum import Enum, auto
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import mujoco
import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import warn
from ppmp_core.robots.mounting import folder_of
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.tree import Tree
from ppmp_core.robots.urdf import resolve

DIRECTIONS = 600

METAL = (0.82, 0.82, 0.85, 1.0)
BONE_RADIUS, BONE_SHARE = 0.03, 0.04
"""A capsule that stands in for a link is this thick [m], or at most this share of the robot."""

STAND_IN, HIDDEN = 2, 3
"""MuJoCo's groups for those capsules, and for shapes that a finer one covers."""

_SIZES = {"box": ("size",), "cylinder": ("radius", "length"), "sphere": ("radius",)}
_SIZES["capsule"] = _SIZES["cylinder"]


class Part(NamedTuple):
    """Of one colour, if its file gives that. ``vertices`` are in metres."""

    vertices: Array
    faces: NDArray[np.int64]
    rgba: tuple[float, ...] | None


def read_mesh(path: Path) -> tuple[Part, ...]:
    """No parts, and a warning, if it cannot be read."""
    return _read(path, path.stat().st_mtime_ns)


def read_outline(path: Path) -> Array:
    """Its outermost vertices, whose convex hull is within about a millimetre of the mesh's."""
    return _outline(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=256)
def _outline(path: Path, changed: int) -> Array:
    points = np.vstack([np.empty((0, 3)), *(part.vertices for part in _read(path, changed))])
    if len(points) <= DIRECTIONS:
        return points
    height = np.linspace(-1, 1, DIRECTIONS)
    around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - 5**0.5) * np.arange(DIRECTIONS))
    # Stretched to its extent, so that a long link's sides get their share of the directions.
    directions = np.column_stack([around.real, around.imag, height]) / (
        np.ptp(points, axis=0) + 1e-6
    )
    single = points.T.astype(np.float32)
    found = [(each @ single).argmax(axis=1) for each in np.split(directions.astype(np.float32), 20)]
    return points[np.unique(found)]


@lru_cache(maxsize=256)
def _read(path: Path, changed: int) -> tuple[Part, ...]:
    import trimesh

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)  # it logs each missing texture
    try:
        scene = trimesh.load_scene(path, process=False)
        parts = [_part(scene, node) for node in scene.graph.nodes_geometry]
    except Exception as error:  # each format's reader has errors of its own
        warn(f"{path}: this mesh is left out, since it cannot be read: {error}")
        return ()
    return tuple(part for part in parts if len(part.faces) and np.isfinite(part.vertices).all())


def _part(scene: Any, node: str) -> Part:
    matrix, name = scene.graph[node]
    mesh = scene.geometry[name]
    # COLLADA states its unit, which ROS honours. It ignores that format's up axis, as we do.
    factor, _, unit = str(mesh.units).partition(" * ")
    scale = float(factor) if unit == "meters" else 1.0
    vertices = scale * (np.asarray(mesh.vertices) @ matrix[:3, :3].T + matrix[:3, 3])
    material = getattr(mesh.visual, "material", None)
    colored = getattr(material, "baseColorFactor", None) is not None or hasattr(material, "diffuse")
    rgba = (*(material.main_color[:3] / 255).tolist(), 1.0) if material and colored else None
    return Part(vertices, np.asarray(getattr(mesh, "faces", np.empty((0, 3), int))), rgba)


class Detail(Enum):
    NONE = auto()
    SOLID = auto()
    """Each collision mesh, as its convex hull."""
    LOOKS = auto()
    """Also the visual meshes, which take long to read and to draw."""


class Mesh(NamedTuple):
    link: str
    solid: bool
    file: str
    scale: Array
    pose: Pose
    rgba: tuple[float, ...]


def without_meshes(tree: Tree) -> list[Mesh]:
    """Take them out of the tree, and with them any shape that is empty or unknown."""
    meshes, colors = [], {}
    for material in tree.element.iter("material"):
        if material.find("color") is not None:
            colors[material.get("name")] = tree.numbers(material, "color", "rgba", "1 1 1 1")
    for name, link in tree.links.items():
        first = link.find("visual/material")
        rgba = METAL if first is None else colors.get(first.get("name"), METAL)
        for shape in link.findall("visual") + link.findall("collision"):
            shape.attrib.pop("name", None)  # makers repeat them
            if (mesh := shape.find("geometry/mesh")) is not None:
                scale = np.resize(np.array((mesh.get("scale") or "1").split(), float), 3)
                own = shape.find("material")
                color = rgba if own is None else colors.get(own.get("name"), rgba)
                solid, file = shape.tag == "collision", mesh.get("filename", "")
                meshes.append(Mesh(name, solid, file, scale, tree.origin(shape), color))
            if not _has_volume(shape):
                link.remove(shape)
    return meshes


def _has_volume(shape: Element) -> bool:
    form = shape.find("geometry/*")
    if form is None or form.tag not in _SIZES:
        return False
    try:
        return all(float(word) > 0 for key in _SIZES[form.tag] for word in form.attrib[key].split())
    except (KeyError, ValueError):
        return False


def add_meshes(spec: mujoco.MjSpec, robot: Robot, meshes: list[Mesh], detail: Detail) -> None:
    """Stand-ins touch nothing: a guess would be in the way of what the real robot lets pass."""
    if detail is Detail.NONE:
        return
    folder, missing, dressed = folder_of(robot), set(), set()
    for mesh in meshes:
        if not (mesh.solid or detail is Detail.LOOKS):
            continue
        body = spec.body(mesh.link if mesh.link != "world" else "world_of_urdf")
        path = resolve(mesh.file, folder)
        parts = read_mesh(path) if path else ()
        if path and parts and mesh.solid:
            _add_hull(spec, body, mesh, read_outline(path))
        elif mesh.solid:
            missing.add(body.name)
        for part in () if mesh.solid else parts:
            dressed.add(body.name)
            _add_look(spec, body, mesh, part)
    bare = not any(geom.contype for geom in spec.geoms)
    unseen = {mesh.link for mesh in meshes} - {mesh.link for mesh in meshes if mesh.solid}
    radius = min(BONE_RADIUS, BONE_SHARE * _height(spec.worldbody.first_body()))
    for body in spec.bodies[1:]:
        if body.name in missing or bare or (body.name in unseen and not body.geoms):
            _add_bones(body, robot, radius)
        for geom in body.geoms if body.name in dressed else ():
            if geom.contype or geom.group == STAND_IN:
                geom.group = HIDDEN


def _add_hull(spec: mujoco.MjSpec, body: mujoco.MjsBody, mesh: Mesh, vertices: Array) -> None:
    points = np.unique(mesh.pose.apply(vertices * mesh.scale).round(5), axis=0)
    if len(points) > 3 and np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[2] > 1e-4:
        asset = spec.add_mesh(name=f"robot mesh {len(spec.meshes)}", uservert=points.ravel())
        body.add_geom(type=mujoco.mjtGeom.mjGEOM_MESH, meshname=asset.name, mass=0, rgba=mesh.rgba)


def _add_look(spec: mujoco.MjSpec, body: mujoco.MjsBody, mesh: Mesh, part: Part) -> None:
    if len(part.vertices) < 4:
        return
    faces = part.faces[:, ::-1] if mesh.scale.prod() < 0 else part.faces
    asset = spec.add_mesh(name=f"robot mesh {len(spec.meshes)}", userface=faces.ravel())
    asset.uservert = mesh.pose.apply(part.vertices * mesh.scale).ravel()
    asset.inertia = mujoco.mjtMeshInertia.mjMESH_INERTIA_SHELL  # it may enclose nothing
    look = {"meshname": asset.name, "rgba": part.rgba or mesh.rgba, "group": 1}
    body.add_geom(type=mujoco.mjtGeom.mjGEOM_MESH, mass=0, contype=0, conaffinity=0, **look)


def _add_bones(body: mujoco.MjsBody, robot: Robot, radius: float) -> None:
    """Capsules to its children, and for a hand to its point."""
    ends = [child.pos for child in body.bodies]
    for end in ends + [np.array(robot.hand_offset)] * (body.name in robot.hands):
        if np.linalg.norm(end) > 0.01:
            shape = {"type": mujoco.mjtGeom.mjGEOM_CAPSULE, "size": (radius, 0, 0), "rgba": METAL}
            ghost = {"mass": 0, "contype": 0, "conaffinity": 0, "group": STAND_IN}
            body.add_geom(fromto=(0, 0, 0, *end), **shape, **ghost)


def _height(body: mujoco.MjsBody) -> float:
    """Along its longest chain [m]."""
    below = (float(np.linalg.norm(child.pos)) + _height(child) for child in body.bodies)
    return max(below, default=0.01)
