"""A camera's calibration: from a camera_info, or from a file."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ppmp_core.errors import PPMPError
from ppmp_core.io.files import read_text
from ppmp_core.io.yaml_text import MAX_BYTES, parse_yaml
from ppmp_perception.frame import Lens

_NUMBER = r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Intrinsics:
    """As in sensor_msgs/CameraInfo, with flat matrices. A ``size`` of zeros is not known."""

    matrix: tuple[float, ...]
    distortion: tuple[float, ...] = ()
    model: str = ""
    projection: tuple[float, ...] = ()
    size: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, info: Any) -> "Intrinsics":
        matrices = (info.k, info.d, info.p) if hasattr(info, "k") else (info.K, info.D, info.P)
        k, d, p = (tuple(each.tolist()) for each in matrices)
        return cls(k, d, info.distortion_model, p, (info.width, info.height))

    def lens(self, rectified: bool) -> Lens:
        """A rectified image's calibration still lists the distortion of the raw one."""
        if not rectified:
            return Lens(np.array(self.matrix), self.distortion, self.model)
        projects = len(self.projection) == 12 and self.projection[0]
        return Lens(
            np.reshape(self.projection, (3, 4))[:, :3] if projects else np.array(self.matrix)
        )

    def misfit(self, width: int, height: int) -> str:
        """Why it cannot be that of an image of this size, if so."""
        if self.size not in ((width, height), (0, 0)):
            return f"is for {self.size[0]}x{self.size[1]} images, and these are {width}x{height}"
        if self.size == (0, 0) and not (
            0 <= self.matrix[2] < width and 0 <= self.matrix[5] < height
        ):
            return f"has its principal point outside this {width}x{height} image"
        return ""


def is_rectified(name: str) -> bool:
    """By the name of an image's topic."""
    last = name.removesuffix("/compressed").rpartition("/")[2]
    return "rect" in last or "undistort" in last


def read_intrinsics(path: str) -> Intrinsics:
    """ROS's or OpenCV's calibration YAML, a printed camera_info, or a matrix's nine numbers."""
    text = read_text(path, MAX_BYTES).replace("\u2212", "-")
    try:
        keyed = re.search(r"(camera_?matrix|\bk)\W?\s*:", text, re.I)
        found = (_from_keys(text, path) if keyed else None) or _from_numbers(text)
        found.lens(rectified=False)
    except PPMPError as error:
        raise PPMPError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    return found


def _from_keys(text: str, path: str) -> Intrinsics | None:
    plain = re.sub(r"%YAML.*|!!opencv-matrix", "", text).replace("\t", "  ")
    documents = [part for part in re.split(r"^---\s*$", plain, flags=re.M) if ":" in part]
    content = parse_yaml(documents[0], path)
    if not isinstance(content, dict):
        return None
    if len(content) == 1 and isinstance(only := next(iter(content.values())), str):
        return _from_numbers(only)
    values = {str(name).lower().replace("_", ""): value for name, value in content.items()}

    def numbers(*names: str) -> tuple[float, ...]:
        name = next((name for name in names if values.get(name) is not None), "")
        value = values.get(name, [])
        try:
            data = value["data"] if isinstance(value, dict) else value
            return tuple(np.array(data, float).ravel().tolist())
        except (KeyError, TypeError, ValueError):
            raise PPMPError(f"its {name} does not hold numbers.") from None

    matrix = numbers("cameramatrix", "k")
    if len(matrix) != 9 or matrix[6:] != (0, 0, 1):
        raise PPMPError("its camera_matrix must be the nine numbers fx 0 cx, 0 fy cy, 0 0 1.")
    size = (*numbers("imagewidth", "width"), *numbers("imageheight", "height"))
    return Intrinsics(
        matrix,
        numbers("distortioncoefficients", "distcoeffs", "distcoeff", "distortion", "dist", "d"),
        str(values.get("distortionmodel") or ""),
        numbers("projectionmatrix", "p"),
        (int(size[0]), int(size[1])) if len(size) == 2 and np.isfinite(size).all() else (0, 0),
    )


def _from_numbers(text: str) -> Intrinsics:
    text = re.sub(r"#.*", "", text)
    for reading in (text, re.sub(r"(?<=\d),(?=\d)", ".", text)):  # the second, for decimal commas
        values = tuple(map(float, re.findall(_NUMBER, reading)))
        if len(values) == 9 and values[3] == 0 and values[6:] == (0, 0, 1):
            return Intrinsics(values)
    raise PPMPError("expected ROS's calibration YAML, or the nine numbers fx 0 cx, 0 fy cy, 0 0 1.")
