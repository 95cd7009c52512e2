"""The web node: serves the live page. It can stop the robot, and cannot start it."""

import os
import time
from pathlib import Path
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image, JointState
from std_srvs.srv import Trigger

from ppmp_core.io.invocation import command_name
from ppmp_core.settings import declare
from ppmp_ros.clocks import STEADY
from ppmp_ros.qos import NEWEST
from ppmp_ros.spinning import spin
from ppmp_viz.live.watching_node import STALE, Watching
from ppmp_viz.settings import WEB_HOST, WebSettings
from ppmp_viz.web.live_page import LivePage

FRAME_TIME, SLOW_TIME = 0.05, 0.125
"""Between drawings, and between the camera's images and tries to stop [s]."""
PAUSE = 0.003
"""After each message [s]. It then skips most of a 500 Hz topic, and leaves the cores to others."""
ENDING, REPORTING = 3.0, 60.0
"""After a signal, it waits this long for the bridge to go, and for the report to come [s]."""
NICENESS = 10
_FIGURES_LAST = 2.5  # s


class WebNode(Node):
    def __init__(self) -> None:
        super().__init__("web")
        self._settings = settings = declare(
            WebSettings, self.declare_parameter, ParameterDescriptor
        )
        inputs = [
            (JointState, "joint_states", self._on_joints),
            (Image, "perception/debug_image", self._on_image),
        ]
        self._score = ""
        self._pressed = self._faulted = False
        self._ending: float | None = None
        self._began, self._parent = time.time(), os.getppid()
        self.create_subscription(DiagnosticStatus, "sim/status", self._on_simulation, NEWEST)
        self._watching = Watching(self, settings, inputs)
        self._joints = dict.fromkeys(settings.robot.joints, (-STALE, 0.0))  # when, and where
        self._image: tuple[float, Image] | None = None
        self._health: dict[str, tuple[float, DiagnosticStatus]] = {}
        qos = qos_profile_sensor_data
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, qos)
        self._brake, self._stopping = self.create_client(Trigger, "bridge/stop"), False
        self._page = LivePage(settings, self._watching.model, self._stop, self._command())
        self.create_timer(FRAME_TIME, self._draw, clock=STEADY)
        self.create_timer(SLOW_TIME, self._attend, clock=STEADY)
        self.get_logger().info(f"The live page is at http://{WEB_HOST}:{settings.port}")

    def lingers(self) -> bool:
        """After a signal. Only once the bridge has gone too may the page say that all is over."""
        self._ending = self._ending or time.monotonic()
        waited = time.monotonic() - self._ending
        if not self._page.watched:
            return False
        if not self._ended:
            return waited < ENDING
        coming = bool(self._settings.report) and os.getppid() == self._parent
        return coming and waited < REPORTING and not self._report()

    def destroy_node(self) -> None:
        if self._ended and self._page.watched:
            self._page.show_end(self._report())
        self._page.close()
        super().destroy_node()

    @property
    def _ended(self) -> bool:
        return bool(self._ending) and not self._watching.state_of("bridge")[0]

    def _report(self) -> Path | None:
        """The file may hold an earlier run's."""
        path = Path(self._settings.report)
        return path if path.is_file() and path.stat().st_mtime > self._began else None

    def _command(self) -> str:
        """With its domain, since a shell's own may have another robot in it."""
        namespace = self.get_namespace()
        place = f" --namespace {namespace}" * (namespace != "/")
        program = command_name().replace("{", "{{").replace("}", "}}")
        return f"ROS_DOMAIN_ID={self.context.get_domain_id()} {program} bridge {{}}{place}"

    def _stop(self) -> None:
        """It is asked again until it agrees, since a request can be lost to discovery."""
        self._stopping = self._pressed = True
        if self._brake.service_is_ready():
            self._brake.call_async(Trigger.Request()).add_done_callback(self._on_stopped)

    def _on_stopped(self, answer: Any) -> None:
        if answer.result().success:
            self._stopping = False

    def _draw(self) -> None:
        self._watching.watch(self._page.watched)
        if self._page.watched:
            drawing = self._watching.drawing
            times, positions = np.transpose(list(self._joints.values()))
            measured = positions if time.monotonic() - times.min() < STALE else None
            joints = measured if self._settings.bridge else drawing.reference
            stands = self._watching.state_of("bridge")[0] in ("fault", "disarmed")
            now_at = dict(zip(self._joints, positions.tolist(), strict=True))
            self._watching.standing = now_at if stands and measured is not None else None
            shapes = self._watching.handover()[1]
            self._page.show(drawing, joints, self._watching.state_of("ppmp")[0], shapes)

    def _attend(self) -> None:
        if self._ended:
            self._page.show_state("reporting", "")
            return
        if self._stopping:
            self._stop()
        state, reason = self._watching.state_of("bridge")
        if self._stopping and state != "fault":
            reason = "you pressed stop, and the bridge has not confirmed it yet"
        self._pressed &= self._stopping or not (self._faulted and state != "fault")
        self._faulted = state == "fault"
        if self._pressed:
            reason = reason.replace("stopped by a call", "you pressed stop on this page")
        stage, tally = self._watching.handover()[0], self._watching.tally
        self._page.show_task(self._score or tally.score, stage, tally.outcomes)
        self._page.show_state(state if self._settings.bridge else "replay", reason)
        now, pixels = time.monotonic(), None
        if self._image and now - self._image[0] < STALE:
            image = self._image[1]
            pixels = np.frombuffer(image.data, np.uint8).reshape(image.height, image.width, 3)
        health = {
            name: each for name, (at, each) in self._health.items() if now - at < _FIGURES_LAST
        }
        eyes = health.get("perception")
        self._page.show_camera(pixels, eyes.message if eyes and eyes.level != eyes.OK else "")
        self._page.show_rates(
            {name: {v.key: float(v.value) for v in each.values} for name, each in health.items()}
        )

    def _on_joints(self, message: JointState) -> None:
        for name, position in zip(message.name, message.position, strict=False):
            if name in self._joints and np.isfinite(position):
                self._joints[name] = time.monotonic(), position

    def _on_simulation(self, status: DiagnosticStatus) -> None:
        self._score = {each.key: each.value for each in status.values}.get("score", "")

    def _on_image(self, message: Image) -> None:
        self._image = time.monotonic(), message

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        """The topic has those of the whole lab."""
        ours = {self.resolve_topic_name(name): name for name in ("perception", "ppmp", "bridge")}
        for status in message.status:
            if status.name in ours:
                self._health[ours[status.name]] = time.monotonic(), status


def main() -> None:
    os.nice(NICENESS)  # before any thread starts, so that all have it
    spin(WebNode, winding_down=WebNode.lingers, pause=PAUSE)


if __name__ == "__main__":
    main()
