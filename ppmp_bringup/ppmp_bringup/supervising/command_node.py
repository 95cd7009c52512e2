"""A command's own node."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions


@dataclass(frozen=True)
class Visitor:
    node: Node
    executor: SingleThreadedExecutor

    def spin(self, seconds: float, until: Callable[[], object] = bool) -> bool:
        """Whether ``until`` came true in that time."""
        deadline = time.monotonic() + seconds
        while not until() and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=0.02)
        return bool(until())


@contextmanager
def visiting(namespace: str = "", sim_time: bool = False) -> Iterator[Visitor]:
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node = Node(
        "ppmp_command",
        namespace=namespace,
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter("use_sim_time", value=sim_time)],
    )
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        yield Visitor(node, executor)
    finally:
        node.destroy_node()
        rclpy.shutdown()
