"""The viz node: the phase portrait and the scene as markers. Unwatched, it reads no topic."""

import zlib

import numpy as np
from geometry_msgs.msg import Point, Quaternion, Vector3
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ppmp_core.settings import declare
from ppmp_ros.clocks import STEADY
from ppmp_ros.spinning import spin
from ppmp_viz.live.drawing import workspace_shapes
from ppmp_viz.live.panels import headlines
from ppmp_viz.live.shape import Shape
from ppmp_viz.live.watching_node import Watching
from ppmp_viz.settings import VizSettings

INTERVAL = 1 / 15
"""Between drawings [s]."""
LIFETIME = 1
"""What is not drawn again vanishes after this long [s], so a lost target leaves no ghost."""


class VizNode(Node):
    def __init__(self) -> None:
        super().__init__("viz")
        settings = declare(VizSettings, self.declare_parameter, ParameterDescriptor)
        self._watching, self._frame = Watching(self, settings), settings.robot.frame
        self._workspace = workspace_shapes(settings.limits)
        self._markers = self.create_publisher(MarkerArray, "~/markers", 1)
        self.create_timer(INTERVAL, self._draw, clock=STEADY)

    def _draw(self) -> None:
        self._watching.watch(watched := self._markers.get_subscription_count() > 0)
        if watched:
            drawing = self._watching.drawing
            shapes = [shape for panel in drawing.panels().values() for shape in panel]
            stage, handover = self._watching.handover()
            shapes += drawing.scene() + self._workspace + handover
            state = ": ".join(filter(None, self._watching.state_of("bridge")))
            shapes += headlines(state, stage, self._watching.tally.score)
            markers = [_marker(shape, self._frame) for shape in shapes]
            self._markers.publish(MarkerArray(markers=markers))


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
    elif shape.kind == "TRIANGLE_LIST":
        marker.points, marker.scale = points, Vector3(x=x, y=y, z=z)
    elif shape.text:
        marker.pose.position = points[0]
        marker.scale = Vector3(x=z / 3, z=z)  # x is a space's width
    else:
        marker.pose.position, marker.scale = points[0], Vector3(x=x, y=y, z=z)
        turn = dict(zip("wxyz", shape.quaternion.tolist(), strict=True))
        marker.pose.orientation = Quaternion(**turn)
    return marker


def main() -> None:
    spin(VizNode)


if __name__ == "__main__":
    main()
