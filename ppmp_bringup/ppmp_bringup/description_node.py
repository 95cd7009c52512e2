"""Prints the robot description that is latched on a topic."""

import sys

import rclpy
from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future
from std_msgs.msg import String

PATIENCE = 10.0  # s


def main() -> None:
    topic, heard = sys.argv[1], Future()
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    node = rclpy.create_node("ppmp_description")
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    try:
        node.create_subscription(String, topic, heard.set_result, latched)
    except InvalidTopicNameException:
        sys.exit(f'"{topic}" is no valid name of a topic.')
    rclpy.spin_until_future_complete(node, heard, timeout_sec=PATIENCE)
    if not heard.done():
        sys.exit(
            f"nothing publishes {topic}. Start robot_state_publisher, or name the URDF's file."
        )
    sys.stdout.buffer.write(heard.result().data.encode())


if __name__ == "__main__":
    main()
