"""The bridge node: joint references to the robot at 500 Hz, and its replies to joint_states."""

import time

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from ppmp_controller.base_node import declare_settings, run
from ppmp_controller.bridge import PERIOD, Bridge, BridgeSettings
from ppmp_core.errors import PPMPError


class BridgeNode(Node):
    def __init__(self) -> None:
        super().__init__("bridge")
        settings = declare_settings(self, BridgeSettings)
        self._bridge = Bridge(settings)
        self._state = JointState(name=list(settings.robot.joints))
        self._states = self.create_publisher(JointState, "joint_states", 10)
        self.create_subscription(JointState, "joint_references", self._on_reference, 1)
        self.create_service(Trigger, "~/arm", self._on_arm)
        self.create_timer(PERIOD, self._on_tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _on_reference(self, message: JointState) -> None:
        try:
            self._bridge.follow(time.monotonic(), message.name, message.position)
        except PPMPError as error:
            self.get_logger().warning(f"Refused: {error}", throttle_duration_sec=2.0)

    def _on_arm(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            self._bridge.arm()
            response.success = True
        except PPMPError as error:
            response.message = str(error)
        return response

    def _on_tick(self) -> None:
        was_connected = self._bridge.connected
        reply = self._bridge.tick(time.monotonic())
        if was_connected and not self._bridge.connected:
            self.get_logger().warning("The robot does not answer. Disarmed.")
        elif self._bridge.connected and not was_connected:
            self.get_logger().info("Connected to the robot.")
        if reply is not None:
            self._state.header.stamp = self.get_clock().now().to_msg()
            self._state.position = reply.position.tolist()
            self._state.velocity = reply.velocity.tolist()
            self._state.effort = reply.effort.tolist()
            self._states.publish(self._state)


def main() -> None:
    run(BridgeNode)


if __name__ == "__main__":
    main()
