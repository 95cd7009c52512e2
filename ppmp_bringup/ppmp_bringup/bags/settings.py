"""The parameters of the nodes that write and play bags."""

from dataclasses import dataclass

from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot
from ppmp_core.settings import setting


@dataclass(frozen=True)
class RecordSettings:
    robot: Robot = setting("The robot, for its description and its transforms.")
    camera: Pose = setting("The camera's body.")
    bag: str = setting("The folder to make.")
    images: bool = setting("Record the camera's images too.", True)


@dataclass(frozen=True)
class PlaySettings:
    bag: str = setting("A ROS 1 or ROS 2 bag.")
    topics: tuple[str, ...] = setting("The only ones to play.")
    rate: float = setting("Times real time.", 1.0, within=(0.01, 100))
    loop: bool = setting("Start again at its end.", False)
