"""One capture of an RGB-D camera."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ppmp_core.base.errors import PPMPError
from ppmp_perception.colors import Pixels
from ppmp_perception.lens import Lens


@dataclass(frozen=True, eq=False)
class Frame:
    """Colour, and depth registered to it, in which 0 and NaN mean no reading.

    Attributes:
        color: Shape (height, width, 3 or 4).
        bgr: Whether blue comes first.
        depth: Along the optical axis, shape (height, width).
        depth_scale: Metres in one unit of ``depth``.
    """

    color: Pixels
    bgr: bool
    depth: NDArray[Any]
    depth_scale: float
    lens: Lens

    def __post_init__(self) -> None:
        if self.depth.shape != self.color.shape[:2]:
            sizes = (f"{image.shape[1]}x{image.shape[0]}" for image in (self.depth, self.color))
            raise PPMPError("depth is {} and colour is {}. ".format(*sizes) + REGISTER)


REGISTER = (
    "Use depth registered to colour: aligned_depth_to_color with align_depth.enable:=true for "
    "realsense-ros, or image_depth_rect for kinect2_bridge."
)
