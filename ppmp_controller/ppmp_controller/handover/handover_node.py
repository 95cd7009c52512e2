"""The bridge node's part in a handover: it watches the target, and says when the hands have met."""

from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PointStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

from ppmp_controller.bridge import Bridge, BridgeSettings
from ppmp_controller.handover.gripper_node import GripperClient
from ppmp_controller.handover.state_machine import INTERVAL
from ppmp_core.io.stamps import seconds
from ppmp_ros.clocks import STEADY, ros_time
from ppmp_ros.simulated_clock import steady_time


class HandoverPart:
    """With no gripper and no listener it reads no target, which would delay the references."""

    def __init__(
        self, node: Node, settings: BridgeSettings, bridge: Callable[[], Bridge | None]
    ) -> None:
        self._node, self._settings, self._bridge = node, settings, bridge
        self.gripper = None
        if settings.gripper.on_meeting != "none":
            self.gripper = GripperClient(node, settings.gripper)
            node.create_timer(INTERVAL, self._on_tick, clock=STEADY)
        self._met, self._said = node.create_publisher(Bool, "~/met", 10), False
        self._targets: Any = None

    def watch(self) -> None:
        wanted = self.gripper or self._met.get_subscription_count()
        if wanted and not self._targets:
            newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
            self._targets = self._node.create_subscription(
                PointStamped, "target", self._on_target, newest
            )
        elif self._targets and not wanted:
            self._node.destroy_subscription(self._targets)
            self._targets = None
        self._tell(always=True)

    def _on_target(self, message: PointStamped) -> None:
        stamp, point = seconds(message.header.stamp), message.point
        fresh = not stamp or abs(ros_time(self._node) - stamp) <= self._settings.limits.max_age
        ours = message.header.frame_id in ("", self._settings.robot.frame)
        if fresh and ours and (bridge := self._bridge()):
            with bridge.handover() as handover:
                handover.see(steady_time(), np.array([point.x, point.y, point.z]))
            self._tell(always=False)

    def _on_tick(self) -> None:
        if bridge := self._bridge():
            with bridge.handover() as handover:
                handover.tick(steady_time())

    def _tell(self, always: bool) -> None:
        if bridge := self._bridge():
            with bridge.handover() as handover:
                met = handover.meeting.met(steady_time())
            if always or met != self._said:
                self._met.publish(Bool(data=met))
            self._said = met
