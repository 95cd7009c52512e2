"""A scenario's ``target`` and ``camera`` sections."""

from dataclasses import dataclass

from ppmp_core.base.settings import setting
from ppmp_core.robots.pose import Pose, Vector
from ppmp_perception.colors import COLORS, Color

TOPICS = {
    "topics": ("camera/color/image_raw", "camera/depth/image_raw", "camera/color/camera_info"),
    "realsense_ros": (
        "/camera/camera/color/image_raw",
        "/camera/camera/aligned_depth_to_color/image_raw",
        "/camera/camera/color/camera_info",
    ),
    "kinect2_bridge": (
        "/kinect2/qhd/image_color_rect",
        "/kinect2/qhd/image_depth_rect",
        "/kinect2/qhd/camera_info",
    ),
}
"""Colour, depth registered to it, and the camera's matrix, as each driver names them."""

SETTINGS_VERSION = 1
"""Of the JSON on the node's settings topic, which bags keep."""

_FAR = 1000.0


@dataclass(frozen=True)
class Target:
    color: str = setting("The target's colour.", "green", choices=tuple(COLORS))
    hsv: tuple[float, float, float, float] | None = setting(
        "In its place, what `ppmp learn-color` prints.", None, within=(0, 360)
    )
    radius: float = setting("Exact for a ball, else rough [m].", 0.045, within=(0.002, 1))
    shape: str = setting(
        "A ball's centre is found though part is hidden.", "blob", choices=("ball", "blob")
    )
    lower: Vector = setting("It is never below these x, y and z [m].", (-_FAR, -_FAR, -_FAR))
    upper: Vector = setting("Nor above these [m].", (_FAR, _FAR, _FAR))

    @property
    def range(self) -> Color:
        return COLORS[self.color] if self.hsv is None else Color(*self.hsv)


@dataclass(frozen=True)
class Camera(Pose):
    """The pose is that of the colour camera's body: x along its view, z up."""

    tf: bool = setting("Look the pose up with tf2 at each capture stamp instead.", False)
    source: str = setting(
        "Where images come from; none if you publish the target.",
        "topics",
        choices=(*TOPICS, "realsense", "none"),
    )
    color_topic: str = setting("In place of the source's.", "")
    depth_topic: str = setting("In place of the source's.", "")
    info_topic: str = setting("In place of the source's.", "")
    tolerance: float = setting("Stamps this close make a pair [s].", 0.008, within=(0, 1))
    registered: bool = setting("Trust depth whose frame is not the colour's.", False)
    serial: str = setting("For realsense: which camera to open. By default, any.", "")
    recording: str = setting("For realsense: a file to play in place of a camera.", "")
    size: tuple[int, int] = setting(
        "For realsense: width and height [px].", (640, 480), within=(1, 9999)
    )
    rate: int = setting("For realsense: frames per second.", 60, within=(1, 300))
    frame: str = setting("For realsense: the optical frame's name.", "camera_color_optical_frame")

    @property
    def topics(self) -> list[str]:
        given = self.color_topic, self.depth_topic, self.info_topic
        usual = TOPICS.get(self.source, TOPICS["topics"])
        return [name or default for name, default in zip(given, usual, strict=True)]


@dataclass(frozen=True)
class PerceptionSettings:
    target: Target = setting("What to look for.", Target())
    camera: Camera = setting("The camera.", Camera())
    frame: str = setting("The name of the robot's frame.", "base_link")
