"""A node's two clocks: ROS's, which stamps are on, and a steady one for watching over things."""

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

STEADY = Clock(clock_type=ClockType.STEADY_TIME)


def ros_time(node: Node) -> float:
    return node.get_clock().now().nanoseconds * 1e-9
