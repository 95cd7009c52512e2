"""What the simulated sensor publishes: images, a tracker's poses, or the target itself."""

import array
import queue
import threading
import time
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Point, PointStamped, Pose, PoseStamped
from numpy.typing import NDArray
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from ppmp_core.robots.pose import OPTICAL_FRAME
from ppmp_sim.rendering import Snapshot
from ppmp_sim.sensors import Camera, PointSensor
from ppmp_sim.settings import TRACKER
from ppmp_sim.world import World

_IMAGE_TOPICS = (
    (CameraInfo, "camera/color/camera_info"),
    (Image, "camera/color/image_raw"),
    (Image, "camera/depth/image_raw"),
)


class Feed:
    """Each frame is published the sensor's latency after its capture, by a thread of its own."""

    def __init__(self, node: Node, world: World) -> None:
        self._clock, self._settings = node.get_clock(), world.settings
        settings, sensor = world.settings, world.settings.simulation.sensor
        self._source: Camera | PointSensor
        if settings.render:
            self._source = Camera(world.model, sensor, settings.seed)
            qos = qos_profile_sensor_data
            self._publishers = [node.create_publisher(*topic, qos) for topic in _IMAGE_TOPICS]
        else:
            self._source = PointSensor(settings)
            outlet = (PoseStamped, TRACKER) if settings.tracked else (PointStamped, "target")
            self._publishers = [node.create_publisher(*outlet, 1)]
        self._on_their_way: queue.SimpleQueue[tuple[float, Sequence[Any]]] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._deliver, name="delivery", daemon=True)
        self._thread.start()

    def capture(self, captured: float, snapshot: Snapshot) -> None:
        """``captured`` is on the steady clock."""
        stamp = (self._clock.now() - Duration(seconds=time.monotonic() - captured)).to_msg()
        messages: list[Any] = []
        if isinstance(self._source, Camera):
            header = Header(stamp=stamp, frame_id=OPTICAL_FRAME)
            rgb, depth = self._source.capture(snapshot)
            messages += [_info(header, self._source, depth.shape)]
            messages += [_image(header, "rgb8", rgb), _image(header, "16UC1", depth)]
        elif (seen := self._source.measure(snapshot.target)) is not None:
            messages.append(self._sighting(stamp, seen))
        if messages:
            self._on_their_way.put((captured + self._settings.simulation.sensor.latency, messages))

    def close(self) -> None:
        self._on_their_way.put((0.0, ()))
        self._thread.join()
        if isinstance(self._source, Camera):
            self._source.close()

    def _sighting(self, stamp: Any, seen: NDArray[Any]) -> PointStamped | PoseStamped:
        settings = self._settings
        x, y, z = settings.tracker.undo(seen).tolist() if settings.tracked else seen.tolist()
        point, header = Point(x=x, y=y, z=z), Header(stamp=stamp, frame_id=settings.robot.frame)
        if not settings.tracked:
            return PointStamped(header=header, point=point)
        header.frame_id = "tracker"
        return PoseStamped(header=header, pose=Pose(position=point))

    def _deliver(self) -> None:
        while (frame := self._on_their_way.get())[1]:
            time.sleep(max(frame[0] - time.monotonic(), 0))
            for publisher, message in zip(self._publishers, frame[1], strict=True):
                publisher.publish(message)


def _info(header: Header, camera: Camera, shape: tuple[int, ...]) -> CameraInfo:
    info = CameraInfo(header=header, height=shape[0], width=shape[1], d=[0.0] * 5)
    info.distortion_model = "plumb_bob"
    info.k = camera.intrinsics.ravel()
    info.r = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
    info.p = [value for row in camera.intrinsics.tolist() for value in (*row, 0.0)]
    return info


def _image(header: Header, encoding: str, pixels: NDArray[Any]) -> Image:
    height, width = pixels.shape[:2]
    image = Image(header=header, height=height, width=width, encoding=encoding)
    image.step = pixels.strides[0]
    image.data = array.array("B")  # any other type is checked byte by byte
    image.data.frombytes(pixels.data.cast("B"))
    return image
