"""A lifecycle node with diagnostics."""

import time
from collections.abc import Callable, Mapping
from typing import Any, Self

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from ppmp_core.errors import PPMPError
from ppmp_ros.clocks import STEADY, ros_now

Health = tuple[bytes, str]
"""A DiagnosticStatus level, and its message."""


class ManagedNode(LifecycleNode):
    """A lifecycle node that says why a transition failed, and survives a request for a wrong one.

    Subclasses fill in the steps. Unless ``autostart`` is off, ``started`` makes an active one.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        about = ParameterDescriptor(description="Configure and activate at once.", read_only=True)
        self._autostart = self.declare_parameter("autostart", True, about).value
        self._failure = ""
        self.active = False
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._diagnosed: tuple[float, Health | None] = 0.0, None
        self.create_timer(0.1, self.watch, clock=STEADY)
        for service in self.services:
            if service.srv_type is ChangeState:
                service.callback = self._guarded(service.callback)

    @classmethod
    def started(cls, *arguments: Any) -> Self:
        node = cls(*arguments)
        for transition in (node.trigger_configure, node.trigger_activate) * node._autostart:
            if transition() != TransitionCallbackReturn.SUCCESS:
                node.destroy_node()
                raise PPMPError(node._failure)
        return node

    def configure(self) -> None: ...
    def activate(self) -> None: ...
    def deactivate(self) -> None: ...
    def cleanup(self) -> None: ...

    def watch(self) -> None:
        """Called ten times a second, in every state."""

    def diagnose(self, health: Health, figures: Callable[[], Mapping[str, float]]) -> None:
        """Publish once a second, and whenever the health changes."""
        if health == self._diagnosed[1] and time.monotonic() - self._diagnosed[0] < 1:
            return
        self._diagnosed = time.monotonic(), health
        values = [KeyValue(key=key, value=f"{value:.6g}") for key, value in figures().items()]
        name = self.get_fully_qualified_name()
        status = DiagnosticStatus(level=health[0], name=name, message=health[1], values=values)
        array = DiagnosticArray(status=[status])
        array.header.stamp = ros_now(self).to_msg()
        self._diagnostics.publish(array)

    def on_configure(self, state: object) -> TransitionCallbackReturn:
        return self._transition(self.configure, active=False)

    def on_activate(self, state: object) -> TransitionCallbackReturn:
        return self._transition(self.activate, active=True)

    def on_deactivate(self, state: object) -> TransitionCallbackReturn:
        return self._transition(self.deactivate, active=False)

    def on_cleanup(self, state: object) -> TransitionCallbackReturn:
        return self._transition(self.cleanup, active=False)

    on_shutdown = on_cleanup

    def destroy_node(self) -> None:
        self.cleanup()
        super().destroy_node()

    def _transition(self, step: Callable[[], None], active: bool) -> TransitionCallbackReturn:
        try:
            step()
        except Exception as error:  # rclpy would swallow it without a word
            self._failure = str(error) if isinstance(error, PPMPError) else repr(error)
            self.get_logger().error(self._failure)
            return TransitionCallbackReturn.FAILURE
        self.active = active
        return TransitionCallbackReturn.SUCCESS

    def _guarded(self, change_state: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        def guarded(request: Any, response: Any) -> Any:
            try:
                return change_state(request, response)
            except RuntimeError as error:
                self.get_logger().debug(f"Refused a transition: {error}")
                return response

        return guarded
