"""What nodes share: parameters from a settings class, stamps, and a main function."""

import signal
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import rclpy
from builtin_interfaces.msg import Time
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ppmp_core.errors import PPMPError
from ppmp_core.settings import gather

T = TypeVar("T")


def declare_settings(node: Node, cls: type[T]) -> T:
    def declare(name: str, default: Any, description: str) -> Any:
        about = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
        return node.declare_parameter(name, default, about).value

    return gather(cls, declare)


def seconds(stamp: Time) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def run(create: Callable[[], Node], finished: Callable[[Any], bool] = lambda node: False) -> None:
    """Spin a node until SIGINT or SIGTERM, which never cut a callback short, or until finished."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, frame: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = create()
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            while not (signals or finished(node)):
                executor.spin_once(timeout_sec=0.1)
        finally:
            node.destroy_node()
    except PPMPError as error:
        sys.exit(f"error: {error}")
    finally:
        rclpy.shutdown()
