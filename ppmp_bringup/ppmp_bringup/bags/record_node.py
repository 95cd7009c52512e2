"""Writes the graph's topics to a standard MCAP bag. The ROS wheels have no rosbag2."""

from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python import get_package_share_directory
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from sensor_msgs.msg import CameraInfo, Image, JointState
from std_msgs.msg import String

from ppmp_bringup.bags.settings import RecordSettings
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.settings import declare
from ppmp_msgs.msg import BridgeState, PolicyState
from ppmp_perception.settings import TOPICS
from ppmp_ros.spinning import spin

_STREAMS = {
    "/target": PointStamped,
    "/joint_references": JointState,
    "/joint_states": JointState,
    "/ppmp/state": PolicyState,
    "/bridge/state": BridgeState,
    "/diagnostics": DiagnosticArray,
    "/perception/settings": String,
}


class RecordNode(Node):
    def __init__(self) -> None:
        super().__init__("record")
        settings = declare(RecordSettings, self.declare_parameter, ParameterDescriptor)
        types = get_typestore(Stores.ROS2_JAZZY)
        for path in Path(get_package_share_directory("ppmp_msgs"), "msg").glob("*.msg"):
            types.register(get_types_from_msg(path.read_text(), f"ppmp_msgs/msg/{path.stem}"))
        try:
            self._writer = Writer(settings.bag, version=8, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (WriterError, OSError) as error:
            raise PPMPError(f"{settings.bag}: cannot write it: {error}") from None

        images = zip(
            (f"/{name}" for name in TOPICS["topics"]), (Image, Image, CameraInfo), strict=True
        )
        for topic, kind in (_STREAMS | dict(images if settings.images else ())).items():
            qos = QoSProfile(depth=500)
            if kind in (Image, CameraInfo):
                qos = QoSProfile(depth=15, reliability=ReliabilityPolicy.BEST_EFFORT)
            elif kind is String:
                qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
            name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
            connection = self._writer.add_connection(topic, name, typestore=types)
            self.create_subscription(kind, topic, partial(self._write, connection), qos, raw=True)

    def destroy_node(self) -> None:
        self._writer.close()
        super().destroy_node()

    def _write(self, connection: Any, data: bytes) -> None:
        self._writer.write(connection, self.get_clock().now().nanoseconds, data)


def main() -> None:
    spin(RecordNode)


if __name__ == "__main__":
    main()
