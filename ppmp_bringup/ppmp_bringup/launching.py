"""What the launch files share. It needs launch and launch_ros, which the ROS wheels lack."""

import os
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from ament_index_python import PackageNotFoundError, get_package_prefix
from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch.events.process import ProcessExited
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import Action, LaunchContext, LaunchDescription
from ppmp_bringup.console import printing_warnings
from ppmp_bringup.graph import NodeSpec, live_page
from ppmp_bringup.isolation import UNSET, claim_domain, isolated_variables
from ppmp_bringup.scenario import Scenario, load_scenario
from ppmp_core.errors import PPMPError

Given = Mapping[str, str]
Argument = tuple[str, str | None, str]
"""A name, a default unless it is required, and a description."""

MODEL: Argument = ("model", "", "A model file in place of the scenario's.")
DOMAIN: Argument = ("domain", "", "The ROS domain. By default a free one, away from real robots.")
RVIZ: Argument = ("rviz", "false", "Open RViz, with the phase portrait.")
WEB: Argument = ("web", "false", "Serve the live page: true, or its port.")
_FINISHERS = ("sim_node", "play_node", "training_client_node")
_Number = TypeVar("_Number", int, float)


def scenario_argument(default: str | None) -> Argument:
    return ("scenario", default, "A shipped scenario's name, or a YAML file.")


def describe(
    arguments: Sequence[Argument], actions: Callable[[Scenario, Given], list[Action]]
) -> LaunchDescription:
    def expand(context: LaunchContext) -> list[Action]:
        given = context.launch_configurations
        scenario = load_scenario(given["scenario"]).with_model(given["model"])
        with printing_warnings():
            return actions(scenario, given)

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=expand)])


def flag(given: Given, name: str) -> bool:
    if given[name].lower() not in ("true", "false"):
        raise PPMPError(f'{name} must be true or false, not "{given[name]}".')
    return given[name].lower() == "true"


def number(given: Given, name: str, kind: type[_Number]) -> _Number:
    try:
        return kind(given[name])
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise PPMPError(f'{name} must be {wanted}, not "{given[name]}".') from None


def web(scenario: Scenario, given: Given, bridge: bool = True) -> list[NodeSpec]:
    if given["web"].lower() == "false":
        return []
    port = 0 if given["web"].lower() == "true" else number(given, "web", int)
    return [live_page(scenario, port, bridge)]


def isolation(given: Given) -> list[Action]:
    domain = claim_domain(number(given, "domain", int) if given["domain"] else None)
    return [
        LogInfo(msg=f"ROS domain {domain}, on this host only."),
        *(UnsetEnvironmentVariable(name) for name in UNSET if name in os.environ),
        *(SetEnvironmentVariable(*pair) for pair in isolated_variables(domain).items()),
    ]


def launched(nodes: Sequence[NodeSpec]) -> list[Action]:
    """When one ends, all do, unless it only watches. None outlives the launch."""
    for node in nodes:  # launch would find out halfway, and leave the others running
        _check_installed(node)
    # Ctrl-C would give a traceback while Python starts, so it waits until the tether is ready.
    python = ["env", "--block-signal=INT", sys.executable, "-P"]
    tether = shlex.join([*python, "-m", "ppmp_bringup.tether", str(os.getpid())])
    return [
        Node(
            package=node.package,
            executable=node.executable,
            name=node.name,
            exec_name=node.executable,  # or the log would name each after its prefix
            namespace=node.namespace or None,
            parameters=[{name: _typed(value) for name, value in node.parameters.items()}],
            remappings=list(node.remappings.items()),
            arguments=list(node.arguments),
            prefix=tether if node.package.startswith("ppmp_") else None,
            additional_env=node.environment,
            output="screen",
            on_exit=None if node.onlooker else partial(_ended, node),
        )
        for node in nodes
    ]


def _check_installed(node: NodeSpec) -> None:
    try:
        found = Path(get_package_prefix(node.package), "lib", node.package, node.executable)
    except PackageNotFoundError:
        found = Path()
    if not found.is_file():
        advice = "Install it, or leave rviz:=true out."
        if node.package.startswith("ppmp_"):
            advice = "Build the whole workspace, and source it."
        raise PPMPError(f"{node.package} is not installed. {advice}")


def _ended(node: NodeSpec, event: ProcessExited, context: LaunchContext) -> Action | None:
    """Only an exception makes launch exit with a failure."""
    if context.is_shutdown:
        return None
    if event.returncode or node.executable not in _FINISHERS:
        raise PPMPError(f"the {node.label} node ended, with status {event.returncode}.")
    return Shutdown(reason=f"{node.label} has finished")


def _typed(value: object) -> object:
    """launch_ros would read text as YAML."""
    if isinstance(value, list) and isinstance(value[0], str):
        return ParameterValue(value, value_type=list[str])
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value
