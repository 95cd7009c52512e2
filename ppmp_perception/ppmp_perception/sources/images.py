"""Image messages as frames. It reads their fields only, so those of a bag serve as well."""

import math
from collections import deque
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ppmp_core.errors import PPMPError
from ppmp_perception.colors import Pixels
from ppmp_perception.frame import REGISTER, Frame, Lens
from ppmp_perception.settings import Camera
from ppmp_perception.sources.decoding import compressed_color, compressed_depth
from ppmp_perception.sources.intrinsics import Intrinsics, is_rectified, read_intrinsics

_COLOR = {"rgb8": 3, "bgr8": 3, "rgba8": 4, "bgra8": 4}
_DEPTH = {"16UC1": ("u2", 0.001), "mono16": ("u2", 0.001), "32FC1": ("f4", 1.0)}

T = TypeVar("T")

COLOR, DEPTH = 0, 1


def color_array(image: Any) -> tuple[Pixels, bool]:
    """Shape (height, width, channels), and whether blue comes first."""
    if not hasattr(image, "encoding"):
        return compressed_color(image)
    if image.encoding in _COLOR:
        return _view(image, np.dtype("u1"), _COLOR[image.encoding]), image.encoding[0] == "b"
    if image.encoding.startswith(("mono", "8UC1", "16UC1", "32FC1")):
        raise PPMPError(f'the colour image is "{image.encoding}", which has no colour.')
    return _through_cv_bridge(image, "bgr8", "colour", ", ".join(_COLOR)), True


def depth_array(image: Any) -> tuple[NDArray[Any], float]:
    """Shape (height, width), and the metres in one of its units."""
    if not hasattr(image, "encoding"):
        return _with_unit(compressed_depth(image))
    if image.encoding in _DEPTH:
        code, scale = _DEPTH[image.encoding]
        return _view(image, np.dtype((">" if image.is_bigendian else "<") + code), 1)[..., 0], scale
    if image.encoding not in ("16SC1", "32SC1", "64FC1"):
        raise PPMPError(f'the depth image is "{image.encoding}". Use {", ".join(_DEPTH)}.')
    return _with_unit(_through_cv_bridge(image, "passthrough", "depth", ", ".join(_DEPTH)))


def _with_unit(depth: NDArray[Any]) -> tuple[NDArray[Any], float]:
    return depth, 1.0 if depth.dtype.kind == "f" else 0.001


class FrameMaker:
    """Keeps the newest camera_info, and checks that the images go with it."""

    def __init__(self, camera: Camera) -> None:
        self._camera, self._rectified = camera, is_rectified(camera.topics[0])
        self._source = camera.calibration or camera.topics[2]
        self._intrinsics = read_intrinsics(camera.calibration) if camera.calibration else None
        self._lens: tuple[Intrinsics, Lens] | None = None

    def set_info(self, info: Any) -> None:
        if not self._camera.calibration:
            self._intrinsics = Intrinsics.of(info)

    def frame(self, color: Any, depth: Any) -> Frame:
        known, advice = self._intrinsics, "Set camera.info_topic to the colour camera's."
        if known is None:
            raise PPMPError(
                f"no camera_info has arrived on {self._source}, so the focal length is unknown. "
                f"{advice} Or name a file in camera.calibration."
            )
        if self._lens is None or self._lens[0] != known:
            self._lens = known, known.lens(self._rectified)
        distances, unit = depth_array(depth)
        frame = Frame(
            *color_array(color), distances, self._camera.depth_scale or unit, self._lens[1]
        )
        own, other = depth.header.frame_id, color.header.frame_id
        if (
            own != other
            and ("depth" in own or "_ir_" in own)
            and "aligned" not in own
            and not self._camera.registered
        ):
            raise PPMPError(
                f'depth is in the frame "{own}" and colour in "{other}". {REGISTER} If it is '
                "registered already, set camera.registered."
            )
        if misfit := known.misfit(*distances.shape[::-1]):
            advice = "Calibrate at that size." if self._camera.calibration else advice
            raise PPMPError(f"{self._source} {misfit}. {advice}")
        return frame


def _through_cv_bridge(image: Any, wanted: str, role: str, known: str) -> NDArray[Any]:
    try:
        from cv_bridge import CvBridge
    except ImportError:
        raise PPMPError(
            f'the {role} image is "{image.encoding}". Set the driver to one of {known}, '
            "or install ros-jazzy-cv-bridge."
        ) from None
    try:
        return CvBridge().imgmsg_to_cv2(image, wanted)
    except (TypeError, RuntimeError, AttributeError) as error:  # the last: big-endian on NumPy 2
        raise PPMPError(f'cv_bridge cannot convert "{image.encoding}": {error}') from None


def _view(image: Any, dtype: np.dtype[Any], channels: int) -> NDArray[Any]:
    pixel, size = channels * dtype.itemsize, len(image.data)
    if not (0 < image.width * pixel <= image.step and 0 < image.height * image.step <= size):
        raise PPMPError(
            f"{size} bytes in rows of {image.step} "
            f"are no {image.width}x{image.height} {image.encoding} image."
        )
    shape, strides = (image.height, image.width, channels), (image.step, pixel, dtype.itemsize)
    return np.ndarray(shape, dtype, image.data, strides=strides)


class Pairing(Generic[T]):
    """``closest`` is the least gap between the streams' stamps since the last pair [s]."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._waiting: list[deque[tuple[float, T]]] = [deque(maxlen=4), deque(maxlen=4)]
        self.closest = math.inf

    def complaint(self) -> str:
        return (
            f"no colour and depth images have matching stamps: the closest are {self.closest:.3f} "
            "s apart. Synchronise them (enable_sync:=true for realsense-ros), or raise "
            "camera.tolerance."
        )

    def add(self, stream: int, stamp: float, image: T) -> tuple[T, T] | None:
        """Return (colour, depth) if this image completes a pair; older images are then dropped."""
        own, other = self._waiting[stream], self._waiting[1 - stream]
        gaps = [abs(waiting - stamp) for waiting, _ in other]
        gap = min(gaps, default=math.inf)
        if gap > self._tolerance:
            self.closest = min(self.closest, gap)
            own.append((stamp, image))
            return None
        own.clear()
        self.closest = math.inf
        partner = [other.popleft() for _ in range(gaps.index(gap) + 1)][-1][1]
        return (image, partner) if stream == COLOR else (partner, image)
