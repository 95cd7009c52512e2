"""Find a coloured target or a hand in a colour image and its depth, as the live tracker would."""

import argparse
import json
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ppmp.arguments import scenario_of
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError, warn
from ppmp_core.io.files import MIB, read_bytes
from ppmp_core.settings import parse

if TYPE_CHECKING:
    from ppmp_perception.frame import Frame
    from ppmp_perception.settings import Camera, Target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("color_image", metavar="COLOR.png", help="colour image")
    parser.add_argument(
        "depth_image",
        metavar="DEPTH.png",
        help="16-bit depth image, registered to the colour image",
    )
    parser.add_argument(
        "--intrinsics",
        required=True,
        metavar="FILE",
        help="file with the camera's intrinsics: ROS's calibration YAML, or the 3x3 camera matrix",
    )
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument(
        "--color",
        type=str.lower,
        metavar="NAME",
        help="name of the target's colour, such as red, green or blue",
    )
    which.add_argument(
        "--hsv",
        type=float,
        nargs=4,
        metavar="N",
        help="HSV range of the target's colour, as ppmp learn-color prints it",
    )
    which.add_argument("--hand", action="store_true", help="find the palm of a bare hand")
    which.add_argument(
        "--scenario",
        help="look for this scenario's target, with the radius and the shape that it gives",
    )
    parser.add_argument(
        "--depth-scale",
        type=float,
        metavar="M",
        help="metres per unit of the depth image (default: 0.001)",
    )
    parser.add_argument(
        "--radius",
        type=float,
        metavar="M",
        help="radius of the target in metres; without --scenario, the target is then assumed to "
        "be a ball (default: the scenario's, or else measured in the image)",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def run(options: argparse.Namespace) -> None:
    from ppmp_perception.settings import Camera, Target

    if options.scenario:
        scenario = scenario_of(options.scenario)
        frame = _frame(options, scenario.camera)
        radius = scenario.target.radius if options.radius is None else options.radius
        given = vars(scenario.target) | {"radius": radius, "lower": None, "upper": None}
        target = parse(Target, given, "--")
    else:
        given = {name: getattr(options, name) for name in ("color", "hsv", "radius")}
        detector = "hand" if options.hand else "color"
        target = parse(Target, given | {"shape": "ball", "detector": detector}, "--")
        frame = _frame(options, Camera())
    position, remark = (_find_hand if target.bare else _find_color)(options, frame, target)
    if position is None:
        print(json.dumps({"found": False}) if options.json else "Not found.")
    elif options.json:
        print(json.dumps({"found": True, "position": position.tolist()}))
    else:
        print("Found at x {:.3f}, y {:.3f}, z {:.3f} m in the optical frame.".format(*position))
        print(remark)


def _find_hand(
    options: argparse.Namespace, frame: "Frame", target: "Target"
) -> tuple[Array | None, str]:
    from ppmp_core.robots.pose import Pose
    from ppmp_perception.hands.tracker import HandTracker
    from ppmp_perception.tracker import fixed_placement

    if options.radius is not None:
        raise PPMPError("--radius is for a coloured ball. Leave it out for a hand.")
    tracker = HandTracker(target)
    tracker.update(0.0, frame, fixed_placement(Pose()))
    count = 1 + len(tracker.others)
    which = f"the nearest of {count} hands" if tracker.others else "the hand"
    return (
        tracker.palm.centre if tracker.palm else None,
        f"That is the centre of the palm of {which}.",
    )


def _find_color(
    options: argparse.Namespace, frame: "Frame", target: "Target"
) -> tuple[Array | None, str]:
    from ppmp_perception.sizing import SizeWatch, as_seen
    from ppmp_perception.tracker import Tracker

    stated = options.scenario or options.radius
    sought = target if stated else as_seen(frame, target)
    position = Tracker(sought).update(0.0, frame, (np.eye(3), np.zeros(3))) if sought else None
    if stated:
        (sizes := SizeWatch(target)).see(frame, position)
        if doubt := sizes.doubt():
            warn(doubt.replace("camera.depth_scale", "--depth-scale").replace("target.", "--"))
    like = sought or target
    return (
        position,
        f"For the same result in a scenario, set target.radius {like.radius:g} and shape "
        f"{like.shape}.",
    )


def read_color(path: str) -> NDArray[np.uint8]:
    """In BGR order."""
    from ppmp_perception.sources.decoding import eight_bit

    image = _read_image(path)
    if image.ndim != 3 or image.dtype.kind != "u":
        raise PPMPError(f"{path}: this image has no colour. Give the colour image first.")
    return eight_bit(image)


def _frame(options: argparse.Namespace, camera: "Camera") -> "Frame":
    from ppmp_perception.frame import Frame
    from ppmp_perception.sources.intrinsics import is_rectified, read_intrinsics

    color, depth = read_color(options.color_image), _read_image(options.depth_image)
    if depth.ndim != 2 or depth.dtype == np.uint8:
        raise PPMPError(
            f"{options.depth_image}: this is not a depth image, which has one 16-bit channel. "
            "Give the colour image first, and then the depth image."
        )
    scale = options.depth_scale
    if scale is None:
        scale = camera.depth_scale or (1.0 if depth.dtype.kind == "f" else 0.001)
    if not 0 < scale <= 1:
        raise PPMPError(f"--depth-scale is in metres, such as 0.0001, and cannot be {scale:g}.")
    known = read_intrinsics(options.intrinsics)
    frame = Frame(color, True, depth, scale, known.lens(is_rectified(camera.topics[0])))
    if misfit := known.misfit(*depth.shape[::-1]):
        raise PPMPError(f"{options.intrinsics}: it {misfit}.")
    return frame


def _read_image(path: str) -> NDArray[Any]:
    from ppmp_perception.sources.decoding import decode

    data = read_bytes(path, 256 * MIB)
    try:
        image = decode(data)
    except PPMPError as error:
        raise PPMPError(f"{path}: {error}") from None
    if image is None:
        raise PPMPError(f"{path}: this is not an image, or it is truncated.")
    return image
