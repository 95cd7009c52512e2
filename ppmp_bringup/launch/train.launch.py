"""The learning node, with simulators or with roll-out servers that are already running."""

import os

from launch import Action, LaunchDescription
from ppmp_bringup import launching
from ppmp_bringup.graph import NodeSpec, training_graph
from ppmp_bringup.scenario import Scenario

ARGUMENTS = (
    launching.scenario_argument("ball_push"),
    launching.MODEL,
    ("output", "", "Train at once, into this file. By default, wait for a goal on /train."),
    ("servers", "", "Rollout actions, separated by commas, in place of simulators."),
    ("simulators", "1", "How many simulated robots to start."),
    ("render", "false", "Render camera images in the simulators."),
    ("seed", "0", "Random seed for exploration and simulation."),
    launching.DOMAIN,
)


def generate_launch_description() -> LaunchDescription:
    return launching.describe(ARGUMENTS, _actions)


def _actions(scenario: Scenario, given: launching.Given) -> list[Action]:
    servers, seed = given["servers"].replace(",", " ").split(), launching.number(given, "seed", int)
    simulators = 0 if servers else launching.number(given, "simulators", int)
    nodes = training_graph(scenario, simulators, servers, seed, launching.flag(given, "render"))
    if given["output"]:
        goal = scenario.policy.model, os.path.abspath(given["output"]), str(seed)
        nodes.append(NodeSpec("ppmp_bringup", "training_client_node", "client", {}, arguments=goal))
    return [*([] if servers else launching.isolation(given)), *launching.launched(nodes)]
