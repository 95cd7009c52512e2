"""The perception node: a camera or a tracker in, the target in the robot's frame out."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import cv2
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PointStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.settings import declare
from ppmp_perception.sensing_node import Sensing
from ppmp_perception.settings import SETTINGS_VERSION, HeldSettings, PerceptionSettings, Target
from ppmp_ros.clocks import STEADY, ros_now
from ppmp_ros.meter import Meter
from ppmp_ros.spinning import spin

if TYPE_CHECKING:
    from ppmp_perception.held.held_node import HeldPart


class PerceptionNode(Node):
    def __init__(self) -> None:
        super().__init__("perception")
        settings = declare(PerceptionSettings, self.declare_parameter, ParameterDescriptor)
        self._target = PointStamped(header=Header(frame_id=settings.frame))
        self._found = Meter("targets")
        self._targets = self.create_publisher(PointStamped, "target", 1)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        # A bag with this in it can be tracked again without its scenario.
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        record = String(data=json.dumps({"version": SETTINGS_VERSION, **asdict(settings)}))
        self.create_publisher(String, "~/settings", latched).publish(record)
        self.create_timer(1.0, self._diagnose, clock=STEADY)

        self.sensing, tracker = Sensing(self, settings.camera, settings.frame), settings.tracker
        if tracker.topic and self.resolve_topic_name(tracker.topic) == self._targets.topic_name:
            raise PPMPError(
                "tracker.topic is this node's own output. Have the tracker publish on another "
                "topic."
            )
        about = ParameterDescriptor(
            description=(
                "Detect the object in the person's hand, and publish it on the topic object."
            ),
            read_only=True,
        )
        finds_object = self.declare_parameter("find_object", False, about).value
        if tracker.used:
            self.sensing.follow(tracker, self._publish)
        else:
            held = self._held_part(settings.target) if finds_object else None
            self.sensing.look_for(settings.target, self._publish, "~/debug_image", held)

    def destroy_node(self) -> None:
        self.sensing.close()
        super().destroy_node()

    def _held_part(self, target: Target) -> "HeldPart":
        from ppmp_perception.held.held_node import HeldPart  # which takes MuJoCo and SciPy

        settings = declare(HeldSettings, self.declare_parameter, ParameterDescriptor)
        return HeldPart(self, settings, target)

    def _publish(self, stamp: Any, position: Array | None) -> None:
        if position is not None:
            point = self._target.point
            self._target.header.stamp, (point.x, point.y, point.z) = stamp, position.tolist()
            self._targets.publish(self._target)
            self._found.add()

    def _diagnose(self) -> None:
        figures = self.sensing.frames.read() | self._found.read()
        status = DiagnosticStatus(name=self.get_fully_qualified_name(), message="tracking")
        if problem := self.sensing.problem():
            status.level, status.message = DiagnosticStatus.ERROR, problem
            self.get_logger().warning(problem, throttle_duration_sec=5.0)
        else:
            doubts = ["no target in view"] * (not figures["targets [Hz]"]) + [self.sensing.doubt()]
            if words := "; ".join(filter(None, doubts)):
                status.level, status.message = DiagnosticStatus.WARN, words
        status.values = [KeyValue(key=key, value=f"{value:.6g}") for key, value in figures.items()]
        header = Header(stamp=ros_now(self).to_msg())
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))


def main() -> None:
    cv2.setNumThreads(1)  # its workers would spin on the cores that the bridge needs
    spin(PerceptionNode, lambda node: node.sensing.ended)


if __name__ == "__main__":
    main()
