"""A scenario's ``target``, ``camera`` and ``tracker`` sections."""

from dataclasses import dataclass, fields, replace
from typing import Any

from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import OPTICAL_FRAME, Pose, Vector
from ppmp_core.robots.robot import Robot
from ppmp_core.settings import setting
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

COMPRESSED = ("/compressed", "/compressedDepth")
"""How image_transport ends the name of a topic of compressed images."""

SETTINGS_VERSION = 1
"""Of the JSON on the node's settings topic, which bags keep."""

_FAR = 1000.0


@dataclass(frozen=True)
class Target:
    color: str = setting("Name of the target's colour.", "green", choices=tuple(COLORS))
    hsv: tuple[float, float, float, float] | None = setting(
        "HSV range that replaces `target.color`, as `ppmp learn-color` prints it: first and last "
        "hue in degrees, and least saturation and value out of 255.",
        None,
        within=(0, 360),
    )
    radius: float = setting(
        "Radius of the target. It must be exact for a ball, and can be approximate for other "
        "shapes [m].",
        0.045,
        within=(0.002, 1),
    )
    shape: str = setting(
        "How the target's centre is estimated: for a ball, from its outline, even if it is partly "
        "occluded; for a blob, 0.7 of the radius behind the visible surface; for a surface, on "
        "the visible surface.",
        "blob",
        choices=("ball", "blob", "surface"),
    )
    lower: Vector = setting(
        "Lower bounds on the target's x, y and z, in the robot's frame. Detections beyond them "
        "are ignored [m].",
        (-_FAR, -_FAR, -_FAR),
    )
    upper: Vector = setting(
        "Upper bounds on the target's x, y and z, in the robot's frame. Detections beyond them "
        "are ignored [m].",
        (_FAR, _FAR, _FAR),
    )
    detector: str = setting(
        "Find the target by its colour, or find the palm of a bare hand. The hand detector "
        "ignores the colour, radius and shape.",
        "color",
        choices=("color", "hand"),
    )

    @property
    def bare(self) -> bool:
        return self.detector == "hand"

    @property
    def range(self) -> Color:
        return COLORS[self.color] if self.hsv is None else Color(*self.hsv)


@dataclass(frozen=True)
class Camera(Pose):
    """The pose is that of the colour camera's body: x along its view, z up."""

    tf: bool = setting(
        "Look up the camera's pose with tf2 at each image's stamp, instead of using "
        "`camera.position` and `camera.rpy`.",
        False,
    )
    source: str = setting(
        "Source of the images. Choose none if your own node publishes the target.",
        "topics",
        choices=(*TOPICS, "realsense", "none"),
    )
    color_topic: str = setting(
        "Topic of the colour images. By default, `camera.source` sets it.", ""
    )
    depth_topic: str = setting(
        "Topic of the depth images. By default, `camera.source` sets it.", ""
    )
    info_topic: str = setting(
        "CameraInfo topic of the colour camera. By default, `camera.source` sets it.", ""
    )
    tolerance: float = setting(
        "Largest difference between the stamps of a colour image and a depth image that are "
        "paired [s].",
        0.008,
        within=(0, 1),
    )
    registered: bool = setting(
        "Treat the depth image as registered to the colour image, even if their frame_ids differ.",
        False,
    )
    serial: str = setting(
        "With the source realsense, the serial number of the camera to open. By default, any "
        "camera.",
        "",
    )
    recording: str = setting(
        "With the source realsense, a RealSense recording to play instead of opening a camera.", ""
    )
    size: tuple[int, int] = setting(
        "With the source realsense, the image width and height [px].", (640, 480), within=(1, 9999)
    )
    rate: int = setting("With the source realsense, the frame rate [Hz].", 60, within=(1, 300))
    frame: str = setting("With the source realsense, the name of the optical frame.", OPTICAL_FRAME)
    depth_scale: float | None = setting(
        "Metres per unit of the depth image. The default is 0.001 for integer images, and 1 for "
        "floating-point ones.",
        None,
        within=(1e-6, 1),
    )
    calibration: str = setting(
        "YAML file with the camera's intrinsic calibration, which replaces the CameraInfo topic.",
        "",
    )

    def __post_init__(self) -> None:
        if self.source == "realsense" and (self.depth_scale or self.calibration):
            raise PPMPError(
                "with camera.source realsense, the camera reports its own depth scale and "
                "intrinsics. Remove camera.depth_scale and camera.calibration."
            )

    @property
    def topics(self) -> list[str]:
        given = self.color_topic, self.depth_topic, self.info_topic
        usual = TOPICS.get(self.source, TOPICS["topics"])
        return [name or default for name, default in zip(given, usual, strict=True)]


@dataclass(frozen=True)
class TrackerSettings:
    """Motion capture, or anything else that publishes where the target is."""

    topic: str = setting(
        "PointStamped, PoseStamped or TransformStamped topic of the tracked body.", ""
    )
    frame: str = setting(
        "Name of the tracked body's tf frame. An alternative to `tracker.topic`.", ""
    )
    parent: str = setting(
        "Name of the tf frame in which `tracker.frame` is looked up. By default, the robot's "
        "frame.",
        "",
    )
    offset: Vector = setting(
        "Position of the target in the frame of the tracked body [m].", (0.0, 0.0, 0.0)
    )
    position: Vector | None = setting(
        "Position of the tracker's origin in the robot's frame [m].", None
    )
    rpy: Vector | None = setting(
        "Orientation of the tracker's frame in the robot's frame, as roll, pitch and yaw about "
        "fixed axes, like a URDF's [rad].",
        None,
        within=(-7, 7),
    )
    tf: bool = setting(
        "Look up the frame of `tracker.topic` with tf2, instead of using `tracker.position` and "
        "`tracker.rpy`.",
        False,
    )
    scale: float = setting(
        "Metres per unit of the tracker's positions, such as 0.001 for millimetres.",
        1.0,
        within=(1e-6, 10),
    )
    freezes: bool = setting(
        "Set this if the tracker repeats its last pose when it loses the body. An exact repeat "
        "then counts as lost.",
        False,
    )
    restamp: bool = setting(
        "Stamp each pose with its time of arrival. Set this if the tracker's clock is not "
        "synchronised with this machine's.",
        False,
    )

    def __post_init__(self) -> None:
        if self.topic and self.frame:
            raise PPMPError("name either tracker.topic or tracker.frame, not both.")
        if self.parent and not self.frame:
            raise PPMPError(
                "tracker.parent needs tracker.frame. Set that, or remove tracker.parent."
            )
        if self.placement and (self.tf or (self.frame and not self.parent)):
            raise PPMPError(
                "tf gives this tracker's transform, so leave out tracker.position and rpy. With "
                "tracker.frame, they are only for the pose of a tracker.parent."
            )
        unsaid = all(getattr(self, each.name) == each.default for each in fields(self))
        if not (self.used or unsaid):
            raise PPMPError("the section tracker needs a topic or a frame.")

    @property
    def used(self) -> bool:
        return bool(self.topic or self.frame)

    @property
    def placement(self) -> Pose | None:
        if self.position is None and self.rpy is None:
            return None
        return Pose(self.position or Pose.position, self.rpy or Pose.rpy)


@dataclass(frozen=True)
class Second:
    """A second marker. Without any, the response is the robot's joints, as it is guided by hand."""

    color: str = setting(
        "Colour of the responding hand's glove, if the camera tracks that hand.",
        "",
        choices=("", *COLORS),
    )
    hsv: tuple[float, float, float, float] | None = setting(
        "HSV range that replaces `record.color`, as `ppmp learn-color` prints it.",
        None,
        within=(0, 360),
    )
    radius: float = setting(
        "Approximate radius of the responding hand's glove [m].", 0.045, within=(0.002, 1)
    )
    topic: str = setting(
        "Topic of the responding hand, if a tracker measures it. The transform and the other "
        "settings of the section `tracker` apply to it too.",
        "",
    )
    frame: str = setting(
        "Name of the responding hand's tf frame. It is looked up in `tracker.parent` if that is "
        "set, and otherwise in the robot's frame.",
        "",
    )
    offset: Vector = setting(
        "Position of the responding hand in the frame of its tracked body [m].", (0.0, 0.0, 0.0)
    )

    def __post_init__(self) -> None:
        if sum(map(bool, (self.color or self.hsv, self.topic, self.frame))) > 1:
            raise PPMPError("name only one of record.color, record.topic and record.frame.")

    @property
    def of_joints(self) -> bool:
        return not (self.color or self.hsv or self.topic or self.frame)

    def target(self, first: Target) -> Target:
        second = Target(self.color or first.color, self.hsv, self.radius)
        if second.range == first.range and not first.bare:
            raise PPMPError(
                "record.color is the same as the target's colour. Give the responding hand a "
                "different one."
            )
        return second

    def tracker(self, first: TrackerSettings) -> TrackerSettings:
        own: dict[str, Any] = {"topic": self.topic, "frame": self.frame, "offset": self.offset}
        if self.frame and not first.frame:
            return TrackerSettings(**own, freezes=first.freezes, restamp=first.restamp)
        by_tf = first.tf or bool(first.frame and not first.placement)
        return replace(first, parent=first.parent * bool(self.frame), tf=by_tf, **own)


@dataclass(frozen=True)
class PerceptionSettings:
    target: Target = setting("The object or the hand to track.", Target())
    camera: Camera = setting("The RGB-D camera's pose, and the source of its images.", Camera())
    frame: str = setting(
        "Name of the robot's frame, in which the target is published.", "base_link"
    )
    tracker: TrackerSettings = setting(
        "A motion-capture system or another tracker, which replaces the camera.", TrackerSettings()
    )


@dataclass(frozen=True)
class HeldSettings:
    """The perception node's further parameters, with ``find_object``."""

    robot: Robot = setting("The robot, whose links are filtered out of the depth image.")
    offset: Vector = setting(
        "The scenario's `meeting.offset`, which gives the side of the hand on which to look for "
        "an object [m].",
        (-0.1, 0.0, 0.0),
    )
    max_width: float = setting(
        "The scenario's `meeting.max_width`: the width of the widest object that the gripper can "
        "grasp [m].",
        0.08,
        within=(0.005, 0.5),
    )

    def __post_init__(self) -> None:
        if not any(self.offset):
            raise PPMPError(
                "offset must be a non-zero vector from the hand to the object, such as [-0.1, 0, "
                "0]."
            )
