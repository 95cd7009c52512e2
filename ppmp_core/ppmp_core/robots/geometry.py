"""A robot's shapes in MuJoCo: its meshes where they are found, and capsules where they are not."""

from enum import Enum, auto
from typing import NamedTuple
from xml.etree.ElementTree import Element

import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.robots.meshes import Part, read_mesh, read_outline
from ppmp_core.robots.mounting import folder_of
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.tree import Tree
from ppmp_core.robots.urdf import resolve

METAL = (0.82, 0.82, 0.85, 1.0)
BONE_RADIUS, BONE_SHARE = 0.03, 0.04
"""A capsule that stands in for a link is this thick [m], or at most this share of the robot."""

STAND_IN, HIDDEN = 2, 3
"""MuJoCo's groups for those capsules, and for shapes that a finer one covers."""

_SIZES = {"box": ("size",), "cylinder": ("radius", "length"), "sphere": ("radius",)}
_SIZES["capsule"] = _SIZES["cylinder"]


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
