"""The live graph on the simulated robot: the same nodes as ``ppmp demo``."""

import os

from launch import Action, LaunchDescription
from ppmp_bringup import launching
from ppmp_bringup.graph import rviz_graph, sim_graph, sim_settings
from ppmp_bringup.scenario import Scenario

ARGUMENTS = (
    launching.scenario_argument("ball_push"),
    launching.MODEL,
    ("seconds", "", "Stop after this long. By default, run until Ctrl-C."),
    ("seed", "0", "Random seed for the task and the sensor's noise."),
    ("out", "", "A folder for trace.csv and summary.json."),
    launching.RVIZ,
    launching.WEB,
    launching.DOMAIN,
)


def generate_launch_description() -> LaunchDescription:
    return launching.describe(ARGUMENTS, _actions)


def _actions(scenario: Scenario, given: launching.Given) -> list[Action]:
    sim = sim_settings(
        scenario,
        seconds=launching.number(given, "seconds", float) if given["seconds"] else None,
        seed=launching.number(given, "seed", int),
        out=given["out"] and os.path.abspath(given["out"]),
    )
    nodes = sim_graph(scenario, sim) + launching.web(scenario, given)
    if launching.flag(given, "rviz"):
        nodes += rviz_graph(scenario, describe=True)
    return [*launching.isolation(given), *launching.launched(nodes)]
