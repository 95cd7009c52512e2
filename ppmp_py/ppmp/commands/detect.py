"""Find a coloured target in one colour image and its depth image."""

import argparse
import json
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.files import read_bytes, read_text
from ppmp_core.base.settings import parse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("color_image", metavar="COLOR.png")
    parser.add_argument("depth_image", metavar="DEPTH.png", help="16-bit, registered to the colour")
    parser.add_argument(
        "--intrinsics", required=True, metavar="K.txt", help="the 3x3 camera matrix"
    )
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--color", type=str.lower, metavar="NAME", help="such as red, green or blue")
    which.add_argument("--hsv", type=float, nargs=4, metavar="N", help="as learn-color prints it")
    parser.add_argument(
        "--depth-scale", type=float, metavar="M", help="metres in a unit of depth (default: 0.001)"
    )
    parser.add_argument("--radius", type=float, metavar="M", help="it is a ball of this radius")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: argparse.Namespace) -> None:
    from ppmp_perception.detector import Detector, detect_any_size
    from ppmp_perception.frame import Frame
    from ppmp_perception.lens import Lens
    from ppmp_perception.settings import Target

    given = {name: getattr(options, name) for name in ("color", "hsv", "radius")}
    target = parse(Target, given | {"shape": "ball"}, "--")
    color, depth = read_color(options.color_image), _read_image(options.depth_image)
    if depth.ndim != 2 or depth.dtype == np.uint8:
        raise PPMPError(
            f"{options.depth_image}: this is a picture, and depth is one 16-bit channel."
        )
    scale = options.depth_scale
    if scale is None:
        scale = 1.0 if depth.dtype.kind == "f" else 0.001
    if not 0 < scale <= 1:
        raise PPMPError(f"--depth-scale is in metres, such as 0.0001, and cannot be {scale:g}.")
    frame = Frame(color, True, depth, scale, Lens(_read_matrix(options.intrinsics, depth.shape)))

    if options.radius is None:
        position = detect_any_size(frame, target.range)
    else:
        sightings = Detector(target).everywhere(frame)
        position = next((each.centre for each in sightings if each.distinct), None)
    if options.json:
        print(json.dumps({"found": True, "position": position} if position else {"found": False}))
    elif position:
        print("Found at x {:.3f}, y {:.3f}, z {:.3f} m in the optical frame.".format(*position))
    else:
        print("Not found.")


def read_color(path: str) -> NDArray[np.uint8]:
    """In BGR order."""
    image = _read_image(path)
    if image.ndim != 3 or image.dtype.kind != "u":
        raise PPMPError(f"{path}: this image has no colour. Give the colour image first.")
    return (image >> 8 * (image.itemsize - 1)).astype(np.uint8)


def _read_image(path: str) -> NDArray[Any]:
    import cv2

    data = np.frombuffer(read_bytes(path), np.uint8)
    image = cv2.imdecode(data, cv2.IMREAD_UNCHANGED) if data.size else None
    if image is None:
        raise PPMPError(f"{path}: this is no image, or it is cut short.")
    return image


def _read_matrix(path: str, shape: tuple[int, ...]) -> Array:
    text = re.sub(r"#.*", "", read_text(path)).replace("\u2212", "-")
    number = r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
    for reading in (text, re.sub(r"(?<=\d),(?=\d)", ".", text)):  # the second, for decimal commas
        values = [float(each) for each in re.findall(number, reading)]
        if len(values) == 9 and values[3] == 0 and values[6:] == [0, 0, 1]:
            if not (0 < values[2] < shape[1] and 0 < values[5] < shape[0]):
                raise PPMPError(f"{path}: its centre is outside this {shape[1]}x{shape[0]} image.")
            return np.array(values)
    raise PPMPError(f"{path}: expected the nine numbers fx 0 cx, 0 fy cy, 0 0 1.")
