"""Listens to the live graph, and words what it hears as one line of progress."""

import math

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node

from ppmp_msgs.msg import PolicyState


class MonitorNode(Node):
    def __init__(self) -> None:
        super().__init__("demo", enable_rosout=False, start_parameter_services=False)
        self._sim: DiagnosticStatus | None = None
        self._state: PolicyState | None = None
        self.create_subscription(DiagnosticStatus, "sim/status", self._on_status, 1)
        self.create_subscription(PolicyState, "ppmp/state", self._on_state, 1)

    def waiting_for(self) -> str | None:
        """The first link of the chain that is not up yet."""
        if self._sim is not None and self._sim.message != "starting":
            return None
        if self._sim is None or self._state is None:
            return "the nodes"
        if self._state.status == PolicyState.NO_TARGET:
            return "the camera to find the target (see the scenario's target and camera)"
        return "the bridge"

    def progress(self) -> str:
        if self._sim is None or self._state is None or self.waiting_for():
            return f"Waiting for {self.waiting_for() or 'the nodes'}"
        sim, state = {each.key: each.value for each in self._sim.values}, self._state
        target, robot = math.degrees(state.target_phase), math.degrees(state.robot_phase)
        return (
            f"{float(sim['seconds']):5.1f} s  {self._sim.message:<11} "
            f"target {target:4.0f}°  robot {robot:4.0f}°  gap {100 * float(sim['gap']):3.0f} cm  "
            f"done {sim['outcomes']}  {state.status}"
        )

    def _on_status(self, message: DiagnosticStatus) -> None:
        self._sim = message

    def _on_state(self, message: PolicyState) -> None:
        self._state = message
