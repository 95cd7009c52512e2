"""The viz node: the phase portrait and the scene as markers. Unwatched, it reads no topic."""

import time
import zlib
from collections import deque
from typing import Any

import mujoco
import numpy as np
from geometry_msgs.msg import Point, PointStamped, Quaternion, Vector3
from rcl_interfaces.msg import ParameterDescriptor
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.task import Future
from sensor_msgs.msg import JointState
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ppmp_core import PPMPError, load_model
from ppmp_core.base.settings import declare
from ppmp_core.base.stamps import seconds
from ppmp_msgs.msg import PolicyState
from ppmp_ros.clocks import STEADY
from ppmp_ros.spinning import spin
from ppmp_viz.settings import VizSettings
from ppmp_viz.shapes import Drawing, Shape

MIN_INTERVAL = 0.05
"""Between drawings [s]."""
LIFETIME = 1
"""What is not drawn again vanishes after this long [s], so a lost target leaves no ghost."""


class VizNode(Node):
    def __init__(self) -> None:
        super().__init__("viz")
        self._settings = declare(VizSettings, self.declare_parameter, ParameterDescriptor)
        self._load(self._settings.model)
        self._markers = self.create_publisher(MarkerArray, "~/markers", 1)
        self._ppmp = self.create_client(GetParameters, "ppmp/get_parameters")
        self._inputs: list[Any] = []
        self._targets: deque[PointStamped] = deque(maxlen=16)
        self._references: deque[JointState] = deque(maxlen=16)
        self._drawn_at = 0.0
        self.create_timer(0.5, self._follow_demand, clock=STEADY)

    def _load(self, path: str) -> None:
        self._model = load_model(path)
        if sorted(self._model.response_names) != sorted(self._settings.robot.joints):
            raise PPMPError(f"{path}: its joints are not the robot's.")
        self._drawing = Drawing(self._model, self._settings.robot)
        self._fingerprint = self._model.fingerprint

    def _follow_demand(self) -> None:
        watched = self._markers.get_subscription_count()
        if watched and not self._inputs:
            self._inputs = [
                self.create_subscription(*each, qos_profile_sensor_data)
                for each in (
                    (PointStamped, "target", lambda each: self._targets.append(each)),
                    (JointState, "joint_references", lambda each: self._references.append(each)),
                    (PolicyState, "ppmp/state", self._on_state),
                )
            ]
        while self._inputs and not watched:
            self.destroy_subscription(self._inputs.pop())

    def _on_state(self, state: PolicyState) -> None:
        if state.model not in ("", self._fingerprint) and self._ppmp.service_is_ready():
            self._fingerprint = state.model
            asked = self._ppmp.call_async(GetParameters.Request(names=["model"]))
            asked.add_done_callback(self._on_model)
        self._drawing.choose(state.portrait)
        observed = self._observe()
        now, tracking = time.monotonic(), state.status in (PolicyState.OK, PolicyState.OUTSIDE)
        if (observed or not tracking) and now - self._drawn_at >= MIN_INTERVAL:
            self._drawn_at = now
            shapes = self._drawing.portrait()
            if tracking:
                shapes += self._drawing.present(state.target_phase, state.robot_phase)
            frame = self._settings.robot.frame
            self._markers.publish(MarkerArray(markers=[_marker(each, frame) for each in shapes]))

    def _observe(self) -> bool:
        """Hand over each reference with the target of the same stamp."""
        observed = False
        for reference in self._references:
            stamp, joints = (
                reference.header.stamp,
                dict(zip(reference.name, reference.position, strict=False)),
            )
            point = next((each.point for each in self._targets if each.header.stamp == stamp), None)
            if point is not None and joints.keys() == set(self._model.response_names):
                ordered = np.array([joints[name] for name in self._model.response_names])
                place = np.array([point.x, point.y, point.z])
                self._drawing.observe(seconds(stamp), place, ordered)
                observed = True
        self._references.clear()
        return observed

    def _on_model(self, answer: Future) -> None:
        running = self._fingerprint
        try:
            self._load(answer.result().values[0].string_value)
        except PPMPError as error:
            self.get_logger().warning(f"The orbits are still those of the last model: {error}")
        self._fingerprint = running


def _marker(shape: Shape, frame: str) -> Marker:
    namespace, _, _ = shape.name.partition("/")
    marker = Marker(ns=namespace, id=zlib.crc32(shape.name.encode()) >> 1, text=shape.text)
    marker.type, marker.header.frame_id = getattr(Marker, shape.kind), frame
    marker.lifetime.sec = LIFETIME
    red, green, blue = shape.rgb
    colors = [ColorRGBA(r=red, g=green, b=blue, a=a) for a in np.ravel(shape.alpha).tolist()]
    points = [Point(x=x, y=y, z=z) for x, y, z in shape.points.tolist()]
    marker.color = colors[0]  # unless this is translucent, RViz blends no point
    marker.colors = colors if len(colors) > 1 else []
    x, y, z = np.broadcast_to(shape.size, 3).tolist()
    if shape.kind.startswith("LINE"):
        marker.points, marker.scale.x = points, x
    elif shape.text:
        marker.pose.position, marker.scale = (
            points[0],
            Vector3(x=z / 3, z=z),
        )  # x is a space's width
    else:
        marker.pose.position, marker.scale = points[0], Vector3(x=x, y=y, z=z)
        mujoco.mju_mat2Quat(turn := np.empty(4), shape.rotation.ravel())
        marker.pose.orientation = Quaternion(**dict(zip("wxyz", turn.tolist(), strict=True)))
    return marker


def main() -> None:
    spin(VizNode)


if __name__ == "__main__":
    main()
