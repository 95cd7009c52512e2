"""The parameters of the nodes that draw."""

from dataclasses import dataclass

from ppmp_core.robots.pose import Vector
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.workspace import Workspace
from ppmp_core.settings import setting
from ppmp_viz.palette import TARGET

WEB_HOST, WEB_PORT = "127.0.0.1", 8080


@dataclass(frozen=True)
class VizSettings:
    robot: Robot = setting("The robot to draw.")
    model: str = setting("The model file that the PPMP node starts with.")
    limits: Workspace = setting("The workspace limits to draw.", Workspace())
    target_radius: float = setting("The radius that the target is drawn with [m].", 0.05)
    target_rgb: Vector = setting("The colour that the target is drawn in.", TARGET)
    offset: Vector | None = setting("The scenario's meeting.offset, to draw the object [m].", None)


@dataclass(frozen=True)
class WebSettings(VizSettings):
    port: int = setting("TCP port of the page, on loopback.", WEB_PORT, within=(1, 65535))
    bridge: bool = setting("Whether there is a robot to stop. A bag's replay has none.", True)
    task: str = setting("A sentence that says what the robot is to do.", "")
    report: str = setting("Path of the report to show, if one is written when the run ends.", "")
