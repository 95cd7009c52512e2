"""The pose of a camera that moves, from tf2."""

import numpy as np
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import Header

from ppmp_core.base.errors import PPMPError
from ppmp_core.robots.pose import quaternion_matrix
from ppmp_perception.tracker import Placement


class TfCamera:
    def __init__(self, node: Node, robot_frame: str) -> None:
        try:
            import tf2_ros
        except ImportError:
            raise PPMPError(
                "camera.tf needs tf2_ros, which the ROS wheels lack. Source a ROS 2 install with "
                "ros-jazzy-tf2-ros-py, or give the camera a fixed pose."
            ) from None
        self._buffer, self._failure = tf2_ros.Buffer(), tf2_ros.TransformException
        self._listener = tf2_ros.TransformListener(self._buffer, node)
        self._robot_frame = robot_frame

    def placement(self, header: Header) -> Placement:
        """At the header's stamp. It does not wait, and raises if that is not known yet."""
        try:
            stamp = Time.from_msg(header.stamp)
            found = self._buffer.lookup_transform(self._robot_frame, header.frame_id, stamp)
        except self._failure as error:
            raise PPMPError(
                f'no transform from "{header.frame_id}" to "{self._robot_frame}" at the capture '
                f"stamp. Run robot_state_publisher and the camera's static transform: {error}"
            ) from None
        turn, origin = found.transform.rotation, found.transform.translation
        rotation = quaternion_matrix(np.array([turn.x, turn.y, turn.z, turn.w]))
        return rotation, np.array([origin.x, origin.y, origin.z])
