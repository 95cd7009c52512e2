"""From a scenario to the nodes that run it. The launch file and ``ppmp demo`` both start these."""

from dataclasses import dataclass, replace
from typing import Any

from ppmp_bringup.scenario import Scenario
from ppmp_controller.bridge import BridgeSettings
from ppmp_core import Policy, PPMPError
from ppmp_core.settings import checked, flatten
from ppmp_perception.detector import PerceptionSettings
from ppmp_sim.settings import SimSettings


@dataclass(frozen=True)
class NodeSpec:
    """``executable`` is both a console script of ``package`` and a module in it."""

    package: str
    executable: str
    name: str
    parameters: dict[str, Any]


def robot_policy(scenario: Scenario) -> Policy:
    """The scenario's policy, checked against its robot."""
    policy, robot = scenario.policy.load(), scenario.robot
    model = policy.model
    if sorted(model.response_names) != sorted(robot.joints) or len(model.target_names) != 3:
        raise PPMPError(
            f"{scenario.policy.model}: it maps {', '.join(model.target_names)} to "
            f"{', '.join(model.response_names)}, not a 3-D target to this robot's joints. "
            "To carry a hand's recordings to them, fit with --scenario."
        )
    if model.frame not in ("", robot.frame):
        raise PPMPError(
            f'{scenario.policy.model}: its frame is "{model.frame}", not "{robot.frame}".'
        )
    return policy


def sim_settings(scenario: Scenario, **run: Any) -> SimSettings:
    """``run`` holds what varies from run to run: seconds, seed, replay, out."""
    return checked(SimSettings(scenario.robot, scenario.camera, scenario.simulation, **run))


def perception_settings(scenario: Scenario) -> PerceptionSettings:
    return PerceptionSettings(scenario.target, scenario.camera, scenario.robot.frame)


def sim_graph(scenario: Scenario, sim: SimSettings, port: int) -> list[NodeSpec]:
    """The simulator first: the run ends when it does."""
    robot_policy(scenario)
    bridge = BridgeSettings(scenario.robot, scenario.limits, port=port, auto_arm=True)
    perception = perception_settings(scenario)
    return [
        NodeSpec("ppmp_sim", "sim_node", "sim", flatten(replace(sim, port=port))),
        NodeSpec("ppmp_perception", "perception_node", "perception", flatten(perception)),
        NodeSpec("ppmp_controller", "ppmp_node", "ppmp", flatten(scenario.policy)),
        NodeSpec("ppmp_controller", "bridge_node", "bridge", flatten(bridge)),
    ]
