"""The parameters of the node that draws for RViz."""

from dataclasses import dataclass

from ppmp_core.base.settings import setting
from ppmp_core.robots.robot import Robot


@dataclass(frozen=True)
class VizSettings:
    robot: Robot = setting("The robot, for the positions of its hands.")
    model: str = setting("The model file that the PPMP node starts with.")
