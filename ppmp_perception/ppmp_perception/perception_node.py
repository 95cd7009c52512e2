"""The perception node: RGB-D images in, the target in the robot's frame out."""

import contextlib
import sys
from functools import partial
from typing import Any

import cv2
import numpy as np
import rclpy
from geometry_msgs.msg import Point, PointStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.settings import declare
from ppmp_perception.detector import Frame, PerceptionSettings, locate
from ppmp_perception.images import color_array, depth_array
from ppmp_perception.pairing import COLOR, DEPTH, Pairing


class PerceptionNode(Node):
    def __init__(self) -> None:
        super().__init__("perception")
        self._settings = declare(PerceptionSettings, self.declare_parameter, ParameterDescriptor)
        self._intrinsics: Array | None = None
        self._pairing: Pairing[Image] = Pairing()
        self._targets = self.create_publisher(PointStamped, "target", 1)
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(CameraInfo, "camera/color/camera_info", self._on_info, newest)
        for stream, topic in ((COLOR, "camera/color/image_raw"), (DEPTH, "camera/depth/image_raw")):
            self.create_subscription(Image, topic, partial(self._on_image, stream), newest)

    def _declare(self, name: str, default: Any, description: str) -> Any:
        about = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
        return self.declare_parameter(name, default, about).value

    def _on_info(self, message: CameraInfo) -> None:
        self._intrinsics = np.reshape(message.k, (3, 3))

    def _on_image(self, stream: int, image: Image) -> None:
        stamp = image.header.stamp
        pair = self._pairing.add(stream, stamp.sec + stamp.nanosec * 1e-9, image)
        if pair is None:
            return
        color, depth = pair
        try:
            if self._intrinsics is None:
                raise PPMPError("no camera_info has arrived.")
            frame = Frame(color_array(color), *depth_array(depth), self._intrinsics)
            position = locate(frame, self._settings)
        except PPMPError as error:
            self.get_logger().warning(f"Skipped a frame: {error}", throttle_duration_sec=5.0)
            return
        if position is not None:
            x, y, z = position.tolist()
            header = Header(stamp=color.header.stamp, frame_id=self._settings.frame)
            self._targets.publish(PointStamped(header=header, point=Point(x=x, y=y, z=z)))


def main() -> None:
    cv2.setNumThreads(1)  # its workers would spin on the cores that the bridge needs
    rclpy.init()
    try:
        with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
            rclpy.spin(PerceptionNode())
    except PPMPError as error:
        sys.exit(f"error: {error}")
    except RuntimeError:
        if rclpy.ok():  # otherwise a signal closed the context under a callback
            raise


if __name__ == "__main__":
    main()
