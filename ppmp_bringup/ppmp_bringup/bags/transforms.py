"""What robot_state_publisher would say of the robot, for a bag. The ROS wheels have no tf2."""

from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

from scipy.spatial.transform import Rotation

from ppmp_core.arrays import Array
from ppmp_core.robots.mounting import description
from ppmp_core.robots.pose import OPTICAL_AXES, OPTICAL_FRAME, Pose
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.tree import Tree, end

TF = "tf2_msgs/msg/TFMessage"


class Transforms:
    """Serialised messages, by the ``types`` of rosbags. A stamp is seconds and nanoseconds."""

    def __init__(self, robot: Robot, camera: Pose, types: Any) -> None:
        self.description, self._types = description(robot), types
        self._tree = tree = Tree(ElementTree.fromstring(self.description), robot.urdf)
        self._origins = {name: tree.origin(joint).matrix for name, joint in tree.joints.items()}
        self._leaders = {name: tree.leader(name) for name in tree.movable()}
        optical = camera.matrix
        optical[:3, :3] = camera.rotation @ OPTICAL_AXES
        self._camera = (
            [] if OPTICAL_FRAME in tree.links else [(robot.frame, OPTICAL_FRAME, optical)]
        )

    def static(self, stamp: tuple[int, int]) -> bytes:
        fixed = [self._link(name) for name in self._origins if name not in self._leaders]
        return self._message(stamp, fixed + self._camera)

    def moving(self, stamp: tuple[int, int], positions: Mapping[str, float]) -> bytes:
        links = [
            self._link(name, multiplier * positions[leader] + offset)
            for name, (leader, multiplier, offset) in self._leaders.items()
            if leader in positions
        ]
        return self._message(stamp, links)

    def _link(self, name: str, position: float = 0.0) -> tuple[str, str, Array]:
        joint, matrix = self._tree.joints[name], self._origins[name]
        moved = matrix @ self._tree.motion(joint, position) if position else matrix
        return end(joint, "parent"), end(joint, "child"), moved

    def _message(self, stamp: tuple[int, int], links: list[tuple[str, str, Array]]) -> bytes:
        def make(kind: str, *fields: Any) -> Any:
            return self._types.types[kind.replace("/", "/msg/")](*fields)

        transforms = []
        for parent, child, matrix in links:
            turn = Rotation.from_matrix(matrix[:3, :3]).as_quat()
            transform = make(
                "geometry_msgs/Transform",
                make("geometry_msgs/Vector3", *matrix[:3, 3].tolist()),
                make("geometry_msgs/Quaternion", *turn.tolist()),
            )
            header = make("std_msgs/Header", make("builtin_interfaces/Time", *stamp), parent)
            transforms.append(make("geometry_msgs/TransformStamped", header, child, transform))
        return bytes(self._types.serialize_cdr(make("tf2_msgs/TFMessage", transforms), TF))
