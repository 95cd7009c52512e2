"""Reads a maker's meshes: STL, COLLADA, OBJ, and what else trimesh does."""

import logging
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import warn

DIRECTIONS = 600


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
