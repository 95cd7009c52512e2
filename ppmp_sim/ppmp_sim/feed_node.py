"""What the simulated sensor publishes: images, a tracker's poses, or the target itself."""

import array
import threading
import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from geometry_msgs.msg import Point, PointStamped, Pose, PoseStamped
from numpy.typing import NDArray
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from ppmp_core.robots.pose import OPTICAL_FRAME
from ppmp_ros.simulated_clock import steady_time
from ppmp_sim.pacing import Frame, Pacer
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
    """One thread renders each frame, and another publishes it after the sensor's latency."""

    def __init__(self, node: Node, world: World, pacer: Pacer) -> None:
        self._settings, self._pacer = world.settings, pacer
        self._clock = node.get_clock()
        self._rendering, self._publishing = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._closing = threading.Event()
        self._under_way: deque[Future[None]] = deque()
        settings, sensor = world.settings, world.settings.simulation.sensor
        self._source: Camera | PointSensor
        if settings.render:
            made = self._rendering.submit(Camera, world.model, sensor, settings.seed)
            self._source, qos = made.result(), qos_profile_sensor_data
            self._publishers = [node.create_publisher(*topic, qos) for topic in _IMAGE_TOPICS]
        else:
            self._source = PointSensor(settings)
            outlet = (PoseStamped, TRACKER) if settings.tracked else (PointStamped, "target")
            self._publishers = [node.create_publisher(*outlet, 1)]

    def capture(self, captured: float, snapshot: Snapshot) -> None:
        """``captured`` is on the shared clock. It raises what an earlier frame has raised."""
        while self._under_way and self._under_way[0].done():
            self._under_way.popleft().result()
        frame = self._pacer.expect(captured + self._settings.simulation.sensor.latency)
        stamp = self._clock.now() - Duration(seconds=time.monotonic() - captured)
        messages = self._rendering.submit(self._messages, stamp.to_msg(), snapshot)
        self._under_way.append(self._publishing.submit(self._publish, frame, stamp, messages))

    def close(self) -> None:
        self._closing.set()
        self._publishing.shutdown()
        if isinstance(self._source, Camera):
            self._rendering.submit(self._source.close).result()
        self._rendering.shutdown()

    def _messages(self, stamp: Any, snapshot: Snapshot) -> list[Any]:
        if isinstance(self._source, Camera):
            header = Header(stamp=stamp, frame_id=OPTICAL_FRAME)
            rgb, depth = self._source.capture(snapshot)
            images = _image(header, "rgb8", rgb), _image(header, "16UC1", depth)
            return [_info(header, self._source, depth.shape), *images]
        seen = self._source.measure(snapshot.target)
        return [] if seen is None else [self._sighting(stamp, seen)]

    def _publish(self, frame: Frame, stamp: Time, rendered: Future[list[Any]]) -> None:
        try:
            messages = rendered.result()
            while (early := frame.due - steady_time()) > 0:
                if self._closing.wait(max(early, 5e-4)):
                    return
            for publisher, message in zip(self._publishers, messages, strict=False):
                publisher.publish(message)
                frame.stamp = stamp.nanoseconds
        finally:
            frame.published = time.monotonic()

    def _sighting(self, stamp: Any, seen: NDArray[Any]) -> PointStamped | PoseStamped:
        settings = self._settings
        x, y, z = settings.tracker.undo(seen).tolist() if settings.tracked else seen.tolist()
        point, header = Point(x=x, y=y, z=z), Header(stamp=stamp, frame_id=settings.robot.frame)
        if not settings.tracked:
            return PointStamped(header=header, point=point)
        header.frame_id = "tracker"
        return PoseStamped(header=header, pose=Pose(position=point))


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
