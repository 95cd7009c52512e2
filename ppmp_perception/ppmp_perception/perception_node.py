"""The perception node: RGB-D frames in, the target in the robot's frame out."""

import array
import json
import time
from collections import deque
from dataclasses import asdict

import cv2
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PointStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Image
from std_msgs.msg import Header, String

from ppmp_core.base.errors import PPMPError
from ppmp_core.base.settings import declare
from ppmp_core.base.stamps import seconds
from ppmp_perception.frame import Frame
from ppmp_perception.overlay import overlay
from ppmp_perception.settings import SETTINGS_VERSION, PerceptionSettings
from ppmp_perception.sources.cameras_node import DirectSource, TopicSource
from ppmp_perception.sources.tf_node import TfCamera
from ppmp_perception.tracker import Placement, Tracker, fixed_placement
from ppmp_ros.clocks import STEADY
from ppmp_ros.meter import Meter
from ppmp_ros.spinning import spin

_WAITING_FRAMES = 8


class PerceptionNode(Node):
    def __init__(self) -> None:
        super().__init__("perception")
        self._settings = settings = declare(
            PerceptionSettings, self.declare_parameter, ParameterDescriptor
        )
        self._tracker, self._fixed = Tracker(settings.target), fixed_placement(settings.camera)
        self._target = PointStamped(header=Header(frame_id=settings.frame))
        self._frames, self._found = Meter("frames", "tracking"), Meter("targets")
        self._targets = self.create_publisher(PointStamped, "target", 1)
        self._debug = self.create_publisher(Image, "~/debug_image", 1)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        # A bag with this in it can be tracked again without its scenario.
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        record = String(data=json.dumps({"version": SETTINGS_VERSION, **asdict(settings)}))
        self.create_publisher(String, "~/settings", latched).publish(record)
        self.create_timer(1.0, self._diagnose, clock=STEADY)

        self._tf = TfCamera(self, settings.frame) if settings.camera.tf else None
        self._tf_problem = ""
        self._waiting: deque[tuple[Header, Frame]] = deque(maxlen=_WAITING_FRAMES)
        self._retry = self.create_timer(0.003, self._track_waiting, clock=STEADY, autostart=False)
        kind = DirectSource if settings.camera.source == "realsense" else TopicSource
        self.source = kind(self, settings.camera, self._on_frame)

    def _on_frame(self, header: Header, frame: Frame) -> None:
        if self._tf is None:
            self._track(header, frame, self._fixed)
        else:
            self._waiting.append((header, frame))
            self._track_waiting()

    def _track_waiting(self) -> None:
        """A transform often comes after its image. Take the newest frame that has one."""
        assert self._tf
        for index, (header, frame) in reversed(list(enumerate(self._waiting))):
            try:
                placement = self._tf.placement(header)
            except PPMPError as error:
                if len(self._waiting) == _WAITING_FRAMES:
                    self._tf_problem = str(error)
                continue
            for _ in range(index + 1):
                self._waiting.popleft()
            self._tf_problem = ""
            self._track(header, frame, placement)
            break
        self._retry.reset() if self._waiting and not self._tf_problem else self._retry.cancel()

    def destroy_node(self) -> None:
        self.source.close()
        super().destroy_node()

    def _track(self, header: Header, frame: Frame, camera: Placement) -> None:
        began = time.perf_counter()
        position = self._tracker.update(seconds(header.stamp), frame, camera)
        if position is not None:
            point = self._target.point
            self._target.header.stamp, (point.x, point.y, point.z) = header.stamp, position.tolist()
            self._targets.publish(self._target)
            self._found.add()
        self._frames.add(time.perf_counter() - began)
        if self._debug.get_subscription_count():
            pixels = overlay(frame, self._settings.target, self._tracker, position, camera)
            height, width = pixels.shape[:2]
            image = Image(
                header=header, height=height, width=width, encoding="rgb8", step=3 * width
            )
            image.data = array.array("B", pixels.tobytes())
            self._debug.publish(image)

    def _diagnose(self) -> None:
        figures = self._frames.read() | self._found.read()
        status = DiagnosticStatus(name=self.get_fully_qualified_name(), message="tracking")
        if problem := self.source.problem() or self._tf_problem:
            status.level, status.message = DiagnosticStatus.ERROR, problem
            self.get_logger().warning(problem, throttle_duration_sec=5.0)
        elif not figures["targets [Hz]"]:
            status.level, status.message = DiagnosticStatus.WARN, "no target in view"
        status.values = [KeyValue(key=key, value=f"{value:.6g}") for key, value in figures.items()]
        header = Header(stamp=self.get_clock().now().to_msg())
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))


def main() -> None:
    cv2.setNumThreads(1)  # its workers would spin on the cores that the bridge needs
    spin(PerceptionNode, lambda node: node.source.ended)


if __name__ == "__main__":
    main()
