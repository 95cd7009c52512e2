"""The learning node, with simulators or with roll-out servers that are already running."""

import json
import os

from launch.actions import ExecuteProcess, Shutdown

from launch import Action, LaunchDescription
from ppmp_bringup import launching
from ppmp_bringup.graph import training_graph
from ppmp_bringup.scenario import Scenario

ARGUMENTS = (
    launching.scenario_argument("ball_push"),
    launching.MODEL,
    ("output", "", "Train at once, into this file. By default, wait for a goal on /train."),
    ("servers", "", "Rollout actions, separated by commas, in place of simulators."),
    ("simulators", "1", "How many simulated robots to start."),
    ("render", "false", "The simulators render images."),
    ("seed", "0", "Varies the exploration and the simulators."),
    launching.DOMAIN,
)


def generate_launch_description() -> LaunchDescription:
    return launching.describe(ARGUMENTS, _actions)


def _actions(scenario: Scenario, given: launching.Given) -> list[Action]:
    servers, seed = given["servers"].replace(",", " ").split(), int(given["seed"])
    simulators = 0 if servers else int(given["simulators"])
    nodes = training_graph(scenario, simulators, servers, seed, launching.flag(given, "render"))
    actions = [*([] if servers else launching.isolation(given)), *launching.launched(nodes)]
    if given["output"]:
        goal = {"model": scenario.policy.model, "output": os.path.abspath(given["output"])}
        send = ["ros2", "action", "send_goal", "/train", "ppmp_msgs/action/Train"]
        command = [*send, json.dumps(goal | {"seed": seed})]
        actions.append(ExecuteProcess(cmd=command, output="screen", on_exit=Shutdown()))
    return actions
