"""Plays a bag into perception and the policy, on simulated time. It starts no bridge."""

import os

from launch import Action, LaunchDescription
from ppmp_bringup import launching
from ppmp_bringup.graph import replay_graph
from ppmp_bringup.scenario import Scenario

ARGUMENTS = (
    ("bag", None, "A ROS 1 or ROS 2 bag with the camera's images, or else /target."),
    launching.scenario_argument("ball_push"),
    launching.MODEL,
    ("images", "true", "Use the bag's images if it has them."),
    ("rate", "1", "Playback speed, as a multiple of real time."),
    launching.WEB,
    launching.DOMAIN,
)


def generate_launch_description() -> LaunchDescription:
    return launching.describe(ARGUMENTS, _actions)


def _actions(scenario: Scenario, given: launching.Given) -> list[Action]:
    bag, images = os.path.abspath(given["bag"]), launching.flag(given, "images")
    page, rate = (
        launching.web(scenario, given, bridge=False),
        launching.number(given, "rate", float),
    )
    nodes = replay_graph(scenario, bag, images, rate, loop=bool(page)) + page
    return [*launching.isolation(given), *launching.launched(nodes)]
