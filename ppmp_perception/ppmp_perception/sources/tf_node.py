"""Poses from tf2."""

from collections import deque
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import Header

from ppmp_core.errors import PPMPError
from ppmp_core.io.stamps import seconds
from ppmp_core.robots.pose import quaternion_matrix
from ppmp_perception.bodies import pose_in
from ppmp_perception.tracker import Placement

T = TypeVar("T")


class Transforms:
    """Calls ``on_news`` after each message of transforms."""

    def __init__(self, node: Node, on_news: Callable[[], None]) -> None:
        try:
            import tf2_ros
        except ImportError:
            raise PPMPError(
                "tf needs tf2_ros, which the ROS wheels lack. Source a ROS 2 install with "
                "ros-jazzy-tf2-ros-py, or give the sensor a fixed pose."
            ) from None

        class Listener(tf2_ros.TransformListener):
            def callback(self, data: Any) -> None:
                super().callback(data)
                on_news()

        self._buffer, self._failure = tf2_ros.Buffer(), tf2_ros.TransformException
        self._listener = Listener(self._buffer, node)

    def lookup(self, frame: str, within: str, stamp: Any = None) -> Any:
        """At a stamp, or the newest. It does not wait, and raises if that is not known."""
        try:
            when = Time.from_msg(stamp) if stamp else Time()
            return self._buffer.lookup_transform(within.lstrip("/"), frame.lstrip("/"), when)
        except self._failure as error:
            raise PPMPError(
                f'no transform from "{frame}" to "{within}". Run robot_state_publisher, and '
                f"publish the sensor's transform: {error}"
            ) from None


class TfPlacing(Generic[T]):
    """Delivers the newest observation whose transform has come, which is often after itself."""

    def __init__(
        self,
        node: Node,
        robot_frame: str,
        patience: int,
        deliver: Callable[[Header, T, Placement], None],
    ) -> None:
        """At most ``patience`` observations wait."""
        self._transforms, self._robot_frame = Transforms(node, self._place), robot_frame
        self._waiting: deque[tuple[Header, T]] = deque(maxlen=patience)
        self._deliver, self.problem = deliver, ""

    def add(self, header: Header, observation: T) -> None:
        self._waiting.append((header, observation))
        self._place()

    def _place(self) -> None:
        if not (waiting := self._waiting):
            return
        frame = waiting[-1][0].frame_id
        try:
            known = seconds(self._transforms.lookup(frame, self._robot_frame).header.stamp)
            ready = [i for i, (header, _) in enumerate(waiting) if seconds(header.stamp) <= known]
            index = max(ready, default=0) if known else len(waiting) - 1  # a static one has no time
            header, observation = waiting[index]
            pose = pose_in(self._transforms.lookup(frame, self._robot_frame, header.stamp))
        except PPMPError as error:
            if len(waiting) == waiting.maxlen:
                self.problem = str(error)
            return
        for _ in range(index + 1):
            waiting.popleft()
        self.problem = ""
        self._deliver(
            header, observation, (quaternion_matrix(np.array(pose[3:])), np.array(pose[:3]))
        )
