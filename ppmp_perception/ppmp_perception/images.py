"""The bytes of an image message as an array."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ppmp_core.errors import PPMPError

_COLOR = {"rgb8": slice(None), "bgr8": slice(None, None, -1)}
_DEPTH = {"16UC1": ("u2", 0.001), "32FC1": ("f4", 1.0)}


class Image(Protocol):
    """The fields of sensor_msgs/Image."""

    height: int
    width: int
    encoding: str
    is_bigendian: int
    step: int
    data: Any


def color_array(image: Image) -> NDArray[np.uint8]:
    """Shape (height, width, 3), in RGB order."""
    _check_encoding(image, "colour", list(_COLOR))
    return _view(image, np.dtype("u1"), 3)[..., _COLOR[image.encoding]]


def depth_array(image: Image) -> tuple[NDArray[Any], float]:
    """Shape (height, width), and the metres in one of its units."""
    _check_encoding(image, "depth", list(_DEPTH))
    code, scale = _DEPTH[image.encoding]
    return _view(image, np.dtype((">" if image.is_bigendian else "<") + code), 1)[..., 0], scale


def _check_encoding(image: Image, role: str, known: list[str]) -> None:
    if image.encoding not in known:
        raise PPMPError(f'the {role} image is "{image.encoding}". Use {" or ".join(known)}.')


def _view(image: Image, dtype: np.dtype[Any], channels: int) -> NDArray[Any]:
    pixel = channels * dtype.itemsize
    if not 0 < image.width * pixel <= image.step or not (
        0 < image.height * image.step <= len(image.data)
    ):
        raise PPMPError(
            f"{len(image.data)} bytes in rows of {image.step} "
            f"are no {image.width}x{image.height} {image.encoding} image."
        )
    shape, strides = (image.height, image.width, channels), (image.step, pixel, dtype.itemsize)
    return np.ndarray(shape, dtype, image.data, strides=strides)
