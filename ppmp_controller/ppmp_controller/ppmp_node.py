"""The PPMP node: the target in; joint references and the policy's state out."""

import numpy as np
from geometry_msgs.msg import PointStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from ppmp_controller.base_node import declare_settings, run, seconds
from ppmp_core import PPMPError, Status
from ppmp_core.policy_settings import PolicySettings
from ppmp_msgs.msg import PolicyState

NO_TARGET_AFTER = 0.2
"""The state topic says so after this long without a target [s], and as often from then on."""


class PPMPNode(Node):
    def __init__(self) -> None:
        super().__init__("ppmp")
        settings = declare_settings(self, PolicySettings)
        self._policy = settings.load()
        model = self._policy.model
        if len(model.target_names) != 3:
            raise PPMPError(
                f"{settings.model}: its target is {', '.join(model.target_names)}, "
                "and this node needs a 3-D point."
            )
        self._frame = model.frame
        self._reference = JointState(name=list(model.response_names))
        self._state = PolicyState()
        self._state.header.frame_id = self._reference.header.frame_id = model.frame
        self._references = self.create_publisher(JointState, "joint_references", 1)
        self._states = self.create_publisher(PolicyState, "~/state", 10)
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(PointStamped, "target", self._on_target, newest)
        self._silence = self.create_timer(NO_TARGET_AFTER, self._on_silence)

    def _on_target(self, message: PointStamped) -> None:
        self._silence.reset()
        self._state.header.stamp = stamp = message.header.stamp
        if self._frame and message.header.frame_id != self._frame:
            self.get_logger().warning(
                f'Rejected a target in frame "{message.header.frame_id}": '
                f'the model needs "{self._frame}".',
                throttle_duration_sec=2.0,
            )
            self._report(PolicyState.REJECTED)
            return
        point = message.point
        command = self._policy.step(seconds(stamp), (point.x, point.y, point.z))
        if command.status is not Status.REJECTED:
            self._reference.header.stamp = stamp
            self._reference.position = command.position.tolist()
            self._references.publish(self._reference)
        self._state.target_phase = command.target_phase
        self._state.robot_phase = command.robot_phase
        self._state.deviation = np.sqrt(np.maximum(command.covariance.diagonal(), 0)).tolist()
        self._report(command.status.value)

    def _on_silence(self) -> None:
        self._state.header.stamp = self.get_clock().now().to_msg()
        self._report(PolicyState.NO_TARGET)

    def _report(self, status: str) -> None:
        self._state.status = status
        self._states.publish(self._state)


def main() -> None:
    run(PPMPNode)


if __name__ == "__main__":
    main()
