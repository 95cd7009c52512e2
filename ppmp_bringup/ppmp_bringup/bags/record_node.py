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
from rclpy.serialization import deserialize_message, serialize_message
from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from sensor_msgs.msg import CameraInfo, Image, JointState
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from ppmp_bringup.bags.settings import RecordSettings
from ppmp_bringup.bags.transforms import TF, Transforms
from ppmp_core.errors import PPMPError
from ppmp_core.settings import declare
from ppmp_msgs.msg import BridgeState, PolicyState
from ppmp_perception.settings import TOPICS
from ppmp_ros.clocks import ros_now
from ppmp_ros.spinning import spin

_STREAMS = {
    "/target": PointStamped,
    "/joint_references": JointState,
    "/joint_states": JointState,
    "/ppmp/state": PolicyState,
    "/bridge/state": BridgeState,
    "/diagnostics": DiagnosticArray,
    "/perception/settings": String,
    "/viz/markers": MarkerArray,
}
TF_RATE = 30.0  # Hz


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

        self._types, self._transforms = types, Transforms(settings.robot, settings.camera, types)
        images = zip(TOPICS["topics"], (Image, Image, CameraInfo), strict=True)
        streams = _STREAMS | {f"/{name}": kind for name, kind in images if settings.images}
        for topic, kind in streams.items():
            qos = QoSProfile(depth=500)
            if kind in (Image, CameraInfo):
                qos = QoSProfile(depth=15, reliability=ReliabilityPolicy.BEST_EFFORT)
            elif kind is String:
                qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
            name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
            write = partial(self._write, self._connection(topic, name, latched=kind is String))
            self.create_subscription(kind, topic, write, qos, raw=True)
        text = serialize_message(String(data=self._transforms.description))
        self._write(self._connection("/robot_description", "std_msgs/msg/String", True), text)
        static = self._transforms.static(ros_now(self).seconds_nanoseconds())
        self._write(self._connection("/tf_static", TF, latched=True), static)
        self._tf, self._joints = self._connection("/tf", TF, latched=False), b""
        self.create_timer(1 / TF_RATE, self._write_transforms)

    def destroy_node(self) -> None:
        self._writer.close()
        super().destroy_node()

    def _connection(self, topic: str, kind: str, latched: bool) -> Any:
        """A player offers a topic as its bag says, and RViz asks for some as latched."""
        never = QosTime(0, 0)
        keeping = QosHistory.KEEP_LAST, 1, QosReliability.RELIABLE, QosDurability.TRANSIENT_LOCAL
        offered = [Qos(*keeping, never, never, QosLiveliness.AUTOMATIC, never, False)] * latched
        return self._writer.add_connection(
            topic, kind, typestore=self._types, offered_qos_profiles=offered
        )

    def _write(self, connection: Any, data: bytes) -> None:
        self._writer.write(connection, ros_now(self).nanoseconds, data)
        if connection.topic == "/joint_states":
            self._joints = data

    def _write_transforms(self) -> None:
        if self._joints:
            state, self._joints = deserialize_message(self._joints, JointState), b""
            stamp = state.header.stamp.sec, state.header.stamp.nanosec
            positions = dict(zip(state.name, state.position, strict=False))
            self._write(self._tf, self._transforms.moving(stamp, positions))


def main() -> None:
    spin(RecordNode)


if __name__ == "__main__":
    main()
