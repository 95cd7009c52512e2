"""What the controller's nodes share: the lifecycle, diagnostics, and a main function."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ppmp_core.base.errors import PPMPError
from ppmp_ros.spinning import node_process

STEADY = Clock(clock_type=ClockType.STEADY_TIME)

Health = tuple[bytes, str]
"""A DiagnosticStatus level, and its message."""


class ManagedNode(LifecycleNode):
    """A lifecycle node that says why a transition failed, and survives a request for a wrong one.

    Subclasses fill in the steps. Unless ``autostart`` is off, ``start`` takes it to active.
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

    def start(self) -> None:
        if self._autostart:
            for transition in (self.trigger_configure, self.trigger_activate):
                if transition() != TransitionCallbackReturn.SUCCESS:
                    raise PPMPError(self._failure)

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
        array.header.stamp = self.get_clock().now().to_msg()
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


def seconds(stamp: Time) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def run(create: Callable[[], Node], finished: Callable[[Any], bool] = lambda node: False) -> None:
    """Spin a node until SIGINT or SIGTERM, or until it has finished."""
    with node_process() as signals:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        node, executor = create(), SingleThreadedExecutor()
        executor.add_node(node)
        try:
            if isinstance(node, ManagedNode):
                node.start()
            while not (signals or finished(node)):
                executor.spin_once(timeout_sec=0.1)
        finally:
            node.destroy_node()
            rclpy.shutdown()
