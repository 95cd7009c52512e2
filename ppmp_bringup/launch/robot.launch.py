"""Perception, the policy and the bridge, for a real robot. It moves only after /bridge/arm."""

from launch import Action, LaunchDescription
from ppmp_bringup import launching
from ppmp_bringup.graph import placed, robot_graph, rollout_server, rviz_graph, slowed
from ppmp_bringup.scenario import Scenario

ARGUMENTS = (
    launching.scenario_argument(None),
    launching.MODEL,
    ("speed", "0.1", "Scales the scenario's limits on velocity, acceleration and jerk; up to 1."),
    ("namespace", "", "ROS namespace of the robot's nodes."),
    ("rollouts", "false", "Also serve roll-outs to a learning node."),
    ("wait_for_operator", "true", "Start each roll-out only on a call to rollout/go."),
    ("use_sim_time", "false", "Take the time from /clock, as with a simulator of your own."),
    launching.RVIZ,
    launching.WEB,
)


def generate_launch_description() -> LaunchDescription:
    return launching.describe(ARGUMENTS, _actions)


def _actions(scenario: Scenario, given: launching.Given) -> list[Action]:
    nodes = robot_graph(slowed(scenario, launching.number(given, "speed", float)))
    nodes += launching.web(scenario, given)
    if launching.flag(given, "rollouts"):
        nodes.append(rollout_server(scenario, launching.flag(given, "wait_for_operator")))
    if launching.flag(given, "rviz"):
        # With tf or ros2_control, the lab runs a robot_state_publisher of its own.
        nodes += rviz_graph(scenario, describe=not (scenario.camera.tf or scenario.link.controller))
    sim_time = launching.flag(given, "use_sim_time")
    return launching.launched(placed(nodes, given["namespace"], sim_time))
