"""Keeps a node's drawing of the graph current. Unwatched, it reads no fast topic."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import PointStamped
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import JointState

from ppmp_core import PPMPError, load_model
from ppmp_core.io.stamps import seconds
from ppmp_msgs.msg import BridgeState, HandoverState, PolicyState
from ppmp_ros.qos import NEWEST
from ppmp_viz.live.drawing import Drawing
from ppmp_viz.live.handover import STAGES, Tally, handover_shapes
from ppmp_viz.live.shape import Moment, Shape
from ppmp_viz.settings import VizSettings

STALE = 1.0
"""A node that has been silent for this long [s] is shown as silent."""

Input = tuple[type, str, Callable[[Any], None]]


class Watching:
    """While the robot does not follow, set ``standing`` to its joints, to draw in their place.

    ``tally`` has the handovers' outcomes.
    """

    def __init__(self, node: Node, settings: VizSettings, more: Sequence[Input] = ()) -> None:
        self._node, self._robot = node, settings.robot
        self._looks = settings.target_radius, settings.target_rgb
        self.standing: Mapping[str, float] | None = None
        self._load(settings.model)
        self._ppmp = node.create_client(GetParameters, "ppmp/get_parameters")
        self._inputs: list[Input] = [
            (PointStamped, "target", self._on_target),
            (JointState, "joint_references", self._on_reference),
            (PolicyState, "ppmp/state", self._on_policy),
            *more,
        ]
        node.create_subscription(BridgeState, "bridge/state", self._on_bridge, NEWEST)
        self._offset, self.tally = settings.offset, Tally()
        self._handover = -STALE, HandoverState()
        if settings.offset:
            topic = "bridge/handover_state"
            node.create_subscription(HandoverState, topic, self._on_handover, NEWEST)
        self._subscriptions: list[Any] = []
        self._heard: dict[str, tuple[float, str, str]] = {}

    def watch(self, wanted: bool) -> None:
        """Call before each drawing, and now and then while nobody looks."""
        if wanted and not self._subscriptions:
            subscribe = self._node.create_subscription
            self._subscriptions = [subscribe(*each, NEWEST) for each in self._inputs]
        while self._subscriptions and not wanted:
            self._node.destroy_subscription(self._subscriptions.pop())
        if not self.state_of("ppmp")[0]:
            self.drawing.moment = None

    def state_of(self, node: str) -> tuple[str, str]:
        """The state of "ppmp" or of "bridge", and its reason. Both are empty if it is silent."""
        when, state, reason = self._heard.get(node, (0.0, "", ""))
        return (state, reason) if time.monotonic() - when < STALE else ("", "")

    def handover(self) -> tuple[str, list[Shape]]:
        """Its stage in words, and its shapes. Both are empty if there is none."""
        when, state = self._handover
        if time.monotonic() - when >= STALE:
            return "", []
        return STAGES.get(state.stage, state.stage), handover_shapes(state, np.array(self._offset))

    def _load(self, path: str) -> None:
        model = load_model(path)
        if sorted(model.response_names) != sorted(self._robot.joints):
            raise PPMPError(f"{path}: its joints are not the robot's.")
        self.model, self.drawing = model, Drawing(model, self._robot, *self._looks)
        self._fingerprint = model.fingerprint

    def _on_target(self, message: PointStamped) -> None:
        point = np.array([message.point.x, message.point.y, message.point.z])
        self.drawing.see_target(seconds(message.header.stamp), point)

    def _on_reference(self, message: JointState) -> None:
        joints = self.standing or dict(zip(message.name, message.position, strict=False))
        self.drawing.see_reference(seconds(message.header.stamp), joints)

    def _on_bridge(self, message: BridgeState) -> None:
        self._heard["bridge"] = time.monotonic(), message.state, message.reason

    def _on_handover(self, state: HandoverState) -> None:
        self._handover = time.monotonic(), state
        self.tally.see(state)

    def _on_policy(self, state: PolicyState) -> None:
        self._heard["ppmp"] = time.monotonic(), state.status, ""
        if state.model not in ("", self._fingerprint) and self._ppmp.service_is_ready():
            self._fingerprint = state.model
            asked = self._ppmp.call_async(GetParameters.Request(names=["model"]))
            asked.add_done_callback(self._on_model)
        if state.status in (PolicyState.OK, PolicyState.OUTSIDE):
            timing = state.target_phase, state.robot_phase, state.stiffness, state.shift
            chances = dict(zip(state.skills, state.probabilities, strict=False))
            self.drawing.moment = Moment(*timing, np.array(state.deviation), chances)
            self.drawing.portrait = state.portrait
        elif state.status in (PolicyState.NO_TARGET, PolicyState.INACTIVE):
            self.drawing.moment = None

    def _on_model(self, answer: Future) -> None:
        running = self._fingerprint
        try:
            self._load(answer.result().values[0].string_value)
        except PPMPError as error:
            self._node.get_logger().warning(f"The orbits are still the last model's: {error}")
        self._fingerprint = running
