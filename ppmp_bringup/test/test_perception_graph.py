"""The perception node as a process, with synthetic images over DDS."""

import array
from dataclasses import replace

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, TransformStamped
from sensor_msgs.msg import CameraInfo, Image

from ppmp_bringup.graph import robot_graph
from ppmp_perception.settings import Camera
from ppmp_perception.sources.cameras_node import TopicSource
from ray_traced import Sphere, Studio

PLACE = np.array([0.2, 0.1, 1.5])


class Driver:
    """Publishes one frame again and again. ``sent`` holds the streams that are on."""

    def __init__(self, graph, camera, scenario=None):
        frame = Studio((320, 240), seed=0).frame([Sphere(PLACE, 0.12)])
        self.messages = []
        for pixels, encoding in ((frame.color, "rgb8"), (frame.depth, "16UC1")):
            image = Image(height=240, width=320, encoding=encoding, step=pixels.strides[0])
            image.data = array.array("B", pixels.tobytes())
            self.messages.append(image)
        self.messages.append(CameraInfo(height=240, width=320, k=frame.lens.matrix.ravel()))
        self.graph, self.sent, self.count, self.depth_offset = graph, (), 0, 0
        self.after_frame = lambda stamp: None
        self.outlets = [
            graph.node.create_publisher(type(message), topic, 1)
            for message, topic in zip(self.messages, camera.topics, strict=True)
        ]
        self.targets = graph.listen(PointStamped, "target")
        self.reports = graph.listen(DiagnosticArray, "/diagnostics")
        self.timer = graph.node.create_timer(0.05, self.publish)
        if scenario:
            graph.start(robot_graph(replace(scenario, camera=camera))[0])

    def publish(self):
        self.count += 1
        for index in self.sent:
            header = self.messages[index].header
            header.stamp.sec, header.frame_id = self.count, "optical"
            header.stamp.nanosec = self.depth_offset if index == 1 else 0
            self.outlets[index].publish(self.messages[index])
        self.after_frame(self.messages[0].header.stamp)

    def says(self, words):
        self.reports.clear()
        self.graph.until(lambda: any(words in each.status[0].message for each in self.reports))


def xyz(target):
    return [target.point.x, target.point.y, target.point.z]


def test_each_fault_of_a_driver_is_named_and_then_it_tracks(graph, ball_push):
    driver = Driver(graph, Camera((0, 0, 1), source="realsense_ros"), ball_push)
    driver.sent = (0,)
    driver.says("aligned_depth_to_color/image_raw is silent")
    driver.sent, driver.depth_offset = (0, 1), 100_000_000
    driver.says("stamps are 0.100 s apart")
    driver.depth_offset = 2_000_000
    driver.says("no camera_info has arrived")
    assert not driver.targets
    driver.sent = (2, 0, 1)
    pictures = graph.listen(Image, "perception/debug_image")
    graph.until(lambda: driver.targets and pictures)
    assert xyz(driver.targets[0]) == pytest.approx([1.5, -0.2, 0.9], abs=0.015)
    assert (driver.targets[0].header.frame_id, pictures[0].width) == ("base_link", 320)
    assert driver.targets[0].header.stamp.nanosec == 0


def test_a_consumer_that_fell_behind_gets_only_the_newest_frame(graph):
    camera, frames = Camera(), []
    TopicSource(graph.node, camera, lambda header, frame: frames.append(header.stamp.sec))
    driver = Driver(graph, camera)
    driver.sent = (2, 0, 1)
    graph.until(lambda: frames)
    driver.timer.cancel()
    for _ in range(10):
        driver.publish()
    frames.clear()
    graph.until(lambda: driver.count in frames)
    assert frames == [driver.count]


def test_a_moving_camera_is_looked_up_at_the_capture_stamp(graph, ball_push):
    tf2_ros = pytest.importorskip("tf2_ros", reason="the ROS wheels have no tf2_ros")
    driver = Driver(graph, Camera(tf=True), ball_push)
    driver.sent = (2, 0, 1)
    driver.says('no transform from "optical" to "base_link"')
    broadcaster = tf2_ros.TransformBroadcaster(graph.node)

    def move_on(stamp):
        """Half a frame ahead, so that only interpolation gives the pose at the capture."""
        moved = TransformStamped(child_frame_id="optical")
        moved.header.frame_id = "base_link"
        moved.header.stamp.sec, moved.header.stamp.nanosec = stamp.sec, 500_000_000
        moved.transform.translation.x = 0.1 * (stamp.sec + 0.5)
        broadcaster.sendTransform(moved)

    driver.after_frame = move_on
    graph.until(lambda: len(driver.targets) > 5)
    for target in driver.targets:
        expected = PLACE + np.array([0.1 * target.header.stamp.sec, 0, 0])
        assert xyz(target) == pytest.approx(expected, abs=0.015)


def test_a_realsense_recording_ends_the_node_cleanly(graph, ball_push, shared):
    path = shared / "realsense-recording" / "single_depth_color_640x480.bag"
    camera = Camera(source="realsense", recording=str(path))
    graph.start(robot_graph(replace(ball_push, camera=camera))[0])
    node = graph.children["perception"]
    graph.until(lambda: node.process.poll() is not None)
    assert node.process.returncode == 0, node.obituary()
