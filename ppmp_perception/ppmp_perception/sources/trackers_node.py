"""The target from motion capture, or from any other tracker with a topic or a tf frame."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs import msg
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.io.stamps import seconds
from ppmp_perception.bodies import Body, pose_in
from ppmp_perception.settings import TrackerSettings
from ppmp_perception.sources.tf_node import TfPlacing, Transforms
from ppmp_perception.tracker import Placement
from ppmp_ros.clocks import STEADY, ros_now

START_UP = 4.0
"""A tracker that starts with this node gets this long to appear [s]."""

_KINDS = ("PointStamped", "PoseStamped", "TransformStamped", "PoseWithCovarianceStamped")
_WAITING = 128

Deliver = Callable[[Any, Array | None], None]
"""Takes a stamp, and the target in the robot's frame unless it is lost."""


class TrackerSource:
    def __init__(
        self, node: Node, settings: TrackerSettings, robot_frame: str, deliver: Deliver, queue: int
    ) -> None:
        """Up to ``queue`` messages wait for a busy node."""
        self._node, self._settings, self._deliver = node, settings, deliver
        self._body, self._parent = Body(settings, robot_frame), settings.parent or robot_frame
        self._qos = QoSProfile(depth=queue, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._due, self._stamp = time.monotonic() + START_UP, 0.0
        self._error, self._placing = "", None
        if settings.frame:
            self._absent = f'nothing publishes the frame "{settings.frame}" on /tf.'
            self._transforms = Transforms(node, self._on_transforms)
            return
        self._topic = node.resolve_topic_name(settings.topic)
        self._absent = f"nothing publishes {self._topic}. Start the tracker, or correct its name."
        if settings.tf:
            self._placing = TfPlacing(node, robot_frame, _WAITING, self._on_placed)
        self._search = node.create_timer(0.1, self._subscribe, clock=STEADY)

    def problem(self) -> str:
        """Silence is none, since many a tracker says nothing of a body that it has lost."""
        if self._absent:
            return self._absent if time.monotonic() > self._due else ""
        return self._error or (self._placing.problem if self._placing else "")

    def _subscribe(self) -> None:
        """Only its publisher tells the topic's type."""
        for publisher in self._node.get_publishers_info_by_topic(self._topic):
            name = publisher.topic_type.removeprefix("geometry_msgs/msg/")
            if name not in _KINDS:
                self._absent = f"{self._topic} is a {name}, and not one of {', '.join(_KINDS)}."
                continue
            self._node.create_subscription(getattr(msg, name), self._topic, self._take, self._qos)
            self._search.cancel()
            self._absent = ""
            return

    def _on_transforms(self) -> None:
        try:
            newest = self._transforms.lookup(self._settings.frame, self._parent)
        except PPMPError as error:
            self._absent = str(error)
            return
        self._absent = ""
        if seconds(newest.header.stamp) != self._stamp:
            self._stamp = seconds(newest.header.stamp)
            self._take(newest)

    def _take(self, message: Any) -> None:
        header, point = message.header, self._body.point(pose_in(message))
        if self._placing and point is not None:
            self._placing.add(header, point)
            return
        try:
            placed = None if point is None else self._body.placed(point, header.frame_id)
        except PPMPError as error:
            self._error = str(error)
        else:
            self._error = ""
            self._deliver(self._stamp_of(header), placed)

    def _on_placed(self, header: Header, point: Array, placement: Placement) -> None:
        self._deliver(self._stamp_of(header), placement[0].dot(point) + placement[1])

    def _stamp_of(self, header: Header) -> Any:
        ours = self._settings.restamp or not seconds(header.stamp)
        return ros_now(self._node).to_msg() if ours else header.stamp
