"""The bridge node: joint references to the robot at 500 Hz, and its replies to joint_states."""

import array
import time
from functools import partial

from diagnostic_msgs.msg import DiagnosticStatus
from rcl_interfaces.msg import ParameterDescriptor
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from ppmp_controller.base_node import ManagedNode, run, seconds
from ppmp_controller.bridge import Bridge, BridgeSettings
from ppmp_controller.forward_link_node import ForwardLink
from ppmp_controller.governor import State
from ppmp_controller.udp_link import UdpLink
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.settings import declare
from ppmp_msgs.msg import BridgeState

_LEVELS = {State.FOLLOWING: DiagnosticStatus.OK, State.FAULT: DiagnosticStatus.ERROR}


class BridgeNode(ManagedNode):
    """Configured, it reports the robot's state. Active, it can be armed."""

    def __init__(self) -> None:
        super().__init__("bridge")
        self._settings = declare(BridgeSettings, self.declare_parameter, ParameterDescriptor)
        self._bridge: Bridge | None = None
        self._fault = self._refusal = self._said = ""
        self._refused_at = 0.0
        self._measured = JointState(name=list(self._settings.robot.joints))
        self._states = self.create_publisher(BridgeState, "~/state", 10)
        if not self._settings.link.controller:
            self._joint_states = self.create_publisher(JointState, "joint_states", 10)
        self.create_subscription(JointState, "joint_references", self._on_reference, 1)
        for order in ("arm", "disarm", "stop", "reset"):
            self.create_service(Trigger, f"~/{order}", partial(self._on_order, order))

    def configure(self) -> None:
        settings, joints = self._settings, self._settings.robot.joints
        if settings.auto_arm and (settings.link.controller or settings.link.host != "127.0.0.1"):
            raise PPMPError("auto_arm is only for a simulation on 127.0.0.1. Call ~/arm instead.")
        if settings.link.controller:
            link = ForwardLink(self, settings.link.controller, joints)
            bridge = Bridge(settings, link, lambda state: None)
        else:
            udp = UdpLink(settings.link, joints, settings.limits.silence)
            bridge = Bridge(settings, udp, self._publish_joint_states)
        if self._fault:  # only ~/reset clears one
            with bridge.governor() as governor:
                governor.fault(self._fault)
        bridge.start()
        self._bridge = bridge

    def activate(self) -> None:
        assert self._bridge
        self._bridge.arm_when_ready = self._settings.auto_arm

    def deactivate(self) -> None:
        assert self._bridge
        with self._bridge.governor() as governor:
            self._bridge.arm_when_ready = False
            governor.disarm("the bridge is not active")

    def cleanup(self) -> None:
        if self._bridge:
            state, reason = self._bridge.status(time.monotonic())
            self._fault = reason if state is State.FAULT else ""
            self._bridge.close()
            self._bridge = None

    def watch(self) -> None:
        if not self._bridge:
            self.diagnose((DiagnosticStatus.WARN, "not configured"), dict)
            return
        if not self._bridge.alive:
            raise RuntimeError("the stream's thread has failed")
        state, reason = self._bridge.status(time.monotonic())
        refusing = time.monotonic() - self._refused_at < 1
        if refusing and state is State.HOLDING:
            reason = self._refusal
        message = BridgeState(state=state.value, reason=reason)
        message.header.stamp = self.get_clock().now().to_msg()
        self._states.publish(message)
        words = f"{state}: {reason}" if reason else state.value
        self.diagnose((_LEVELS.get(state, DiagnosticStatus.WARN), words), self._bridge.figures)
        if words != self._said and not refusing:
            self._said = words
            if state is State.FAULT:
                self.get_logger().error(words)
            else:
                self.get_logger().info(words)

    def _on_reference(self, message: JointState) -> None:
        if not (self.active and self._bridge):
            return
        stamp = seconds(message.header.stamp)
        age = self.get_clock().now().nanoseconds * 1e-9 - stamp if stamp else 0.0
        try:
            self._bridge.follow(time.monotonic(), message.name, message.position, age)
        except PPMPError as error:
            self._refusal, self._refused_at = str(error), time.monotonic()
            self.get_logger().warning(f"Refused: {error}", throttle_duration_sec=2.0)

    def _on_order(
        self, order: str, request: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        try:
            if not self._bridge or (order == "arm" and not self.active):
                raise PPMPError("the bridge is not active.")
            with self._bridge.governor() as governor:
                self._bridge.arm_when_ready = False
                if order == "arm":
                    governor.arm(time.monotonic())
                elif order == "disarm":
                    governor.disarm("disarmed by a call")
                elif order == "stop":
                    governor.fault("stopped by a call")
                else:
                    governor.reset()
                response.success, response.message = True, governor.state.value
        except PPMPError as error:
            response.message = str(error)
        self.watch()
        return response

    def _publish_joint_states(self, state: Array) -> None:
        message = self._measured
        message.header.stamp = self.get_clock().now().to_msg()
        rows = (array.array("d", row.tobytes()) for row in state)
        message.position, message.velocity, message.effort = rows
        self._joint_states.publish(message)


def main() -> None:
    run(BridgeNode)


if __name__ == "__main__":
    main()
