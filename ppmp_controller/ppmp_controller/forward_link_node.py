"""The way to a robot through ros2_control: a forward_command_controller, and joint_states."""

import math
import time
from collections import deque
from collections.abc import Sequence

import numpy as np
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.task import Future
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from ppmp_controller.limiter import Setpoint
from ppmp_core.arrays import Array
from ppmp_core.meter import Meter

VELOCITY_SPAN = 0.1  # s


class ForwardLink:
    """The robot counts as reached only while the controller's own parameters are known to fit.

    Its message has no names, so a wrong order or a velocity interface would move the robot wildly.
    """

    timed = False

    def __init__(self, node: Node, controller: str, joints: Sequence[str]) -> None:
        self._node, self._controller, self._joints = node, controller, list(joints)
        self._order: list[int] = []
        self._newest: deque[Array] = deque(maxlen=1)
        self._past: deque[tuple[float, Array]] = deque()
        self._states = Meter("joint states")
        self.problem = f"{controller} does not answer"
        self._commands = node.create_publisher(Float64MultiArray, f"{controller}/commands", 1)
        self._client = node.create_client(GetParameters, f"{controller}/get_parameters")
        self._asking: Future | None = None
        self._subscription = node.create_subscription(
            JointState, "joint_states", self._on_state, qos_profile_sensor_data
        )
        self._timer = node.create_timer(0.25, self._ask)

    def receive(self, now: float) -> Array | None:
        return self._newest.pop() if self._newest else None

    def send(self, now: float, setpoint: Setpoint | None) -> None:
        if setpoint is not None and (order := self._order):
            self._commands.publish(Float64MultiArray(data=[setpoint[0][index] for index in order]))

    def figures(self) -> dict[str, float]:
        return self._states.read()

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        self._node.destroy_subscription(self._subscription)
        self._node.destroy_client(self._client)
        self._node.destroy_publisher(self._commands)

    def _ask(self) -> None:
        if self._asking is not None:
            self._client.remove_pending_request(self._asking)
        if not (self._client.service_is_ready() and self._commands.get_subscription_count()):
            self._order, self.problem = [], f"{self._controller} does not answer"
            return
        request = GetParameters.Request(names=["joints", "interface_name"])
        self._asking = self._client.call_async(request)
        self._asking.add_done_callback(self._on_parameters)

    def _on_parameters(self, future: Future) -> None:
        values = future.result().values
        names = list(values[0].string_array_value) if len(values) == 2 else []
        if sorted(names) != sorted(self._joints) or values[1].string_value != "position":
            self._order = []
            self.problem = (
                f"{self._controller} must be a forward_command_controller with interface_name "
                f"position, for the joints {', '.join(self._joints)}"
            )
        else:
            self._order = [self._joints.index(name) for name in names]
            self.problem = "joint_states must give every joint's position, at 50 Hz or more"

    def _on_state(self, message: JointState) -> None:
        positions = dict(zip(message.name, message.position, strict=False))
        position = np.array([positions.get(name, math.nan) for name in self._joints])
        if not (self._order and np.isfinite(position).all()):
            return
        # Many drivers report no velocity, or zeros, so it is always taken from the positions.
        now = time.monotonic()
        self._past.append((now, position))
        while len(self._past) > 2 and now - self._past[1][0] > VELOCITY_SPAN:
            self._past.popleft()
        then, before = self._past[0]
        self._states.add()
        if now - then > VELOCITY_SPAN:
            self._newest.append(
                np.array([position, (position - before) / (now - then), 0 * position])
            )
