"""The floor for latency: the graph's three hops, through nodes that only pass a message on."""

import socket
import struct
import threading
import time

from geometry_msgs.msg import PointStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image, JointState

from ppmp_controller.motion.limits import PERIOD
from ppmp_ros.spinning import spin

NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class IdleNode(Node):
    """Its name says which hop it stands for."""

    def __init__(self) -> None:
        super().__init__("idle")
        self._count = 0
        self._stamps: dict[str, object] = {}
        if self.get_name() == "perception":
            self._outlet, self._message = (
                self.create_publisher(PointStamped, "target", 1),
                PointStamped(),
            )
            for topic in ("camera/color/image_raw", "camera/depth/image_raw"):
                self.create_subscription(Image, topic, self._on_image, NEWEST)
        elif self.get_name() == "ppmp":
            self._outlet = self.create_publisher(JointState, "joint_references", 1)
            self._message = JointState(name=[f"joint{n}" for n in range(17)], position=[0.0] * 17)
            self.create_subscription(PointStamped, "target", self._pass_on, NEWEST)
        else:
            self.create_subscription(JointState, "joint_references", self._on_reference, 1)
            port = self.declare_parameter("port", 0).value
            threading.Thread(target=self._stream, args=(port,), daemon=True).start()

    def _on_image(self, image: Image) -> None:
        self._stamps[image.encoding] = image.header.stamp
        if self._stamps.get("rgb8") == self._stamps.get("16UC1"):
            self._pass_on(image)

    def _pass_on(self, message: object) -> None:
        self._outlet.publish(self._message)

    def _on_reference(self, message: JointState) -> None:
        self._count += 1

    def _stream(self, port: int) -> None:
        link, due = socket.socket(socket.AF_INET, socket.SOCK_DGRAM), time.monotonic()
        while True:
            link.sendto(struct.pack("!Q", self._count), ("127.0.0.1", port))
            due = max(due + PERIOD, time.monotonic())
            time.sleep(max(due - time.monotonic(), 0))


if __name__ == "__main__":
    spin(IdleNode)
