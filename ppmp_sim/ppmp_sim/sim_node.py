"""The simulator node: a robot behind a UDP socket, and a camera behind image topics."""

import array
import time
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from numpy.typing import NDArray
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from ppmp_controller.base_node import declare_settings, run
from ppmp_controller.receiver import Receiver
from ppmp_sim.camera import Camera
from ppmp_sim.real_time import RealTimeRobot
from ppmp_sim.settings import SimSettings
from ppmp_sim.world import World

OPTICAL_FRAME = "camera_color_optical_frame"


class SimNode(Node):
    def __init__(self) -> None:
        super().__init__("sim")
        self._settings = settings = declare_settings(self, SimSettings)
        self._world = World(settings, record=bool(settings.out))
        sensor = settings.simulation.sensor
        self._camera = Camera(self._world.model, sensor, settings.seed)
        self._info = CameraInfo(width=sensor.size[0], height=sensor.size[1], d=[0.0] * 5)
        self._info.distortion_model = "plumb_bob"
        self._info.k = self._camera.intrinsics.ravel()
        self._info.r = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
        self._info.p = [value for row in self._camera.intrinsics.tolist() for value in (*row, 0.0)]
        self._published = 0

        qos = qos_profile_sensor_data
        self._infos = self.create_publisher(CameraInfo, "camera/color/camera_info", qos)
        self._colors = self.create_publisher(Image, "camera/color/image_raw", qos)
        self._depths = self.create_publisher(Image, "camera/depth/image_raw", qos)
        self._statuses = self.create_publisher(DiagnosticStatus, "~/status", 1)
        self.create_timer(0.001, self._on_frame)  # paced by waiting for the physics thread
        self.create_timer(0.1, self._on_status)

        receiver = Receiver(("127.0.0.1", settings.port), settings.robot.joints)
        self._robot = RealTimeRobot(self._world, receiver)
        self._robot.start()

    def finished(self) -> bool:
        if not self._robot.is_alive() and not self._world.finished:
            raise RuntimeError("the physics thread has failed")
        return self._world.finished

    def destroy_node(self) -> None:
        self._robot.stop()
        self._camera.close()
        if self._settings.out:
            seconds = max(self._world.elapsed, 1e-9)
            self._world.write_results(
                Path(self._settings.out),
                frame_rate=self._published / seconds,
                command_rate=self._robot.commands / seconds,
            )
        super().destroy_node()

    def _on_frame(self) -> None:
        frame = self._robot.next_frame(timeout=0.1)
        if frame is None:
            return
        captured, snapshot = frame
        stamp = self.get_clock().now() - Duration(seconds=time.monotonic() - captured)
        self._info.header = header = Header(stamp=stamp.to_msg(), frame_id=OPTICAL_FRAME)
        rgb, depth = self._camera.capture(snapshot)
        color_image, depth_image = _image(header, "rgb8", rgb), _image(header, "16UC1", depth)
        time.sleep(max(captured + self._settings.simulation.sensor.latency - time.monotonic(), 0))
        self._infos.publish(self._info)
        self._colors.publish(color_image)
        self._depths.publish(depth_image)
        self._published += self._robot.commands > 0

    def _on_status(self) -> None:
        world = self._world
        activity = world.partner.activity if self._robot.commands else "starting"
        values = [
            KeyValue(key="seconds", value=f"{world.elapsed:.2f}"),
            KeyValue(key="gap", value=f"{world.gap():.4f}"),
            KeyValue(key="outcomes", value=str(len(world.partner.outcomes))),
        ]
        self._statuses.publish(DiagnosticStatus(name="sim", message=activity, values=values))


def _image(header: Header, encoding: str, pixels: NDArray[Any]) -> Image:
    height, width = pixels.shape[:2]
    image = Image(header=header, height=height, width=width, encoding=encoding)
    image.step = pixels.strides[0]
    image.data = array.array("B", pixels.tobytes())  # any other type is checked byte by byte
    return image


def main() -> None:
    run(SimNode, SimNode.finished)


if __name__ == "__main__":
    main()
