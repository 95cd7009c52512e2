"""Where the perception node's frames come from. Each source says what is wrong, if anything."""

import time
from collections.abc import Callable
from functools import partial

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from ppmp_core.base.errors import PPMPError
from ppmp_core.base.stamps import seconds
from ppmp_perception.frame import Frame
from ppmp_perception.settings import Camera
from ppmp_perception.sources.images import FrameMaker
from ppmp_perception.sources.pairing import COLOR, DEPTH, Pairing
from ppmp_perception.sources.realsense import CameraGone, RealSense

SILENCE, RETRY = 2.0, 1.0  # s
START_UP = 4.0
"""A driver that starts with this node gets this much longer for its first frame [s]."""

Deliver = Callable[[Header, Frame], None]


class TopicSource:
    """Each subscription keeps one message, so a slow node works on the newest frame."""

    ended = False

    def __init__(self, node: Node, camera: Camera, deliver: Deliver) -> None:
        self._node, self._camera, self._deliver = node, camera, deliver
        self._topics = color, _, info = [node.resolve_topic_name(name) for name in camera.topics]
        self._maker = FrameMaker(color, info, camera.registered)
        self._pairing: Pairing[Image] = Pairing(camera.tolerance)
        self._paired = time.monotonic() + START_UP
        self._heard = [self._paired] * 2
        self._error = ""
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(CameraInfo, camera.topics[2], self._maker.set_info, newest)
        for stream in (COLOR, DEPTH):
            node.create_subscription(
                Image, camera.topics[stream], partial(self._on_image, stream), newest
            )

    def problem(self) -> str:
        now = time.monotonic()
        for stream, key in ((COLOR, "color_topic"), (DEPTH, "depth_topic")):
            if now - self._heard[stream] > SILENCE:
                topic = self._topics[stream]
                if self._node.count_publishers(topic):
                    return f"{topic} is silent. Check the camera's cable, and the DDS profile."
                hint = " with align_depth.enable:=true" if "aligned" in topic else ""
                return (
                    f"nothing publishes {topic}. Start the driver{hint}, "
                    f"or set camera.source or camera.{key}."
                )
        if now - self._paired > SILENCE:
            return (
                f"colour and depth stamps are {self._pairing.closest:.3f} s apart. Synchronise "
                "them (enable_sync:=true for realsense-ros), or raise camera.tolerance."
            )
        return self._error

    def close(self) -> None: ...

    def _on_image(self, stream: int, image: Image) -> None:
        self._heard[stream] = time.monotonic()
        if pair := self._pairing.add(stream, seconds(image.header.stamp), image):
            self._paired = self._heard[stream]
            try:
                frame, self._error = self._maker.frame(*pair), ""
            except PPMPError as error:
                self._error = str(error)
            else:
                self._deliver(pair[0].header, frame)


class DirectSource:
    """A recording is played at its own pace, with stamps moved to the present."""

    def __init__(self, node: Node, camera: Camera, deliver: Deliver) -> None:
        self._camera, self._deliver = camera, deliver
        self._device = RealSense(camera)
        self._error, self._retry_at = "", 0.0
        self._offset: float | None = None if camera.recording else 0.0
        node.create_timer(0.001, self._read)  # paced by waiting for the camera

    @property
    def ended(self) -> bool:
        return self._device.ended

    def problem(self) -> str:
        return self._error

    def close(self) -> None:
        self._device.close()

    def _read(self) -> None:
        if time.monotonic() < self._retry_at:
            time.sleep(0.05)
            return
        try:
            capture = self._device.read()
        except CameraGone as error:
            self._error, self._retry_at = str(error), time.monotonic() + RETRY
            return
        if capture is not None:
            if self._offset is None:
                self._offset = time.time() - capture[0]
            stamp, self._error = capture[0] + self._offset, ""
            if self._camera.recording:
                time.sleep(min(max(stamp - time.time(), 0), 1))
            header = Header(stamp=Time(seconds=stamp).to_msg(), frame_id=self._camera.frame)
            self._deliver(header, capture[1])
