"""Compressed pictures: files, and the messages of image_transport."""

import struct
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ppmp_core.errors import PPMPError
from ppmp_perception.colors import Pixels

MAX_PIXELS = 64_000_000
_PNG = b"\x89PNG\r\n\x1a\n"
_DEPTH_HEADER = struct.Struct("<iff")


def decode(data: bytes) -> NDArray[Any] | None:
    """With blue first. None if it is no picture, or is cut short."""
    width, height = _stated_size(data)
    if width * height > MAX_PIXELS:
        raise PPMPError(f"a picture of {width}x{height} is over the limit of 64 megapixels.")
    return cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED) if data else None


def eight_bit(image: NDArray[Any]) -> Pixels:
    return image if image.itemsize == 1 else (image >> 8 * (image.itemsize - 1)).astype(np.uint8)


def compressed_color(message: Any) -> tuple[Pixels, bool]:
    """And whether blue comes first."""
    image = decode(bytes(message.data))
    if image is None or image.ndim != 3 or image.dtype.kind != "u":
        raise PPMPError(f'the colour image, "{message.format}", is no JPEG or PNG in colour.')
    return eight_bit(image), "compressed rgb" not in message.format


def compressed_depth(message: Any) -> NDArray[Any]:
    """Whole numbers as the driver gave them, or floats in metres."""
    data = bytes(message.data)
    start = data.find(_PNG, 0, _DEPTH_HEADER.size + len(_PNG))
    depth = decode(data[start:]) if start >= 0 else None
    if depth is None or depth.ndim != 2 or depth.dtype != np.uint16:
        raise PPMPError(
            f'the depth image, "{message.format}", is no 16-bit PNG. '
            "Use compressedDepth with the format png, or the raw topic."
        )
    if not message.format.startswith("32F") or start != _DEPTH_HEADER.size:
        return depth
    _, factor, shift = _DEPTH_HEADER.unpack_from(data)  # floats are stored by their inverse
    metres = np.zeros(depth.shape, np.float32)
    return np.divide(factor, depth.astype(np.float32) - shift, out=metres, where=depth > 0)


def _stated_size(data: bytes) -> tuple[int, ...]:
    """Of a PNG or a JPEG, which may be tiny and claim any."""
    if data.startswith(_PNG) and len(data) >= 24:
        return struct.unpack_from(">II", data, 16)
    at = 2
    while data.startswith(b"\xff\xd8") and at + 9 <= len(data) and data[at] == 0xFF:
        _, kind, length, _, height, width = struct.unpack_from(">BBHBHH", data, at)
        if kind in (0xC0, 0xC1, 0xC2):
            return width, height
        at += 1 if kind == 0xFF else 2 + length
    return 0, 0
