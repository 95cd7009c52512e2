"""The live graph on the simulated robot: the same nodes as ``ppmp demo``."""

import os
from dataclasses import replace

from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription
from ppmp_bringup.graph import sim_graph, sim_settings
from ppmp_bringup.isolation import UNSET, isolate
from ppmp_bringup.scenario import load_scenario

ARGUMENTS = (
    ("scenario", "handover", "A shipped scenario's name, or a YAML file."),
    ("model", "", "A model file in place of the scenario's."),
    ("seconds", "", "Stop after this long. By default, run until Ctrl-C."),
    ("seed", "0", "Varies the person and the noise."),
    ("out", "", "A folder for trace.csv and summary.json."),
    ("domain", "", "The ROS domain. By default a free one, so that no real robot is reached."),
)


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in ARGUMENTS
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_nodes)])


def _nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    scenario = load_scenario(given["scenario"])
    if given["model"]:
        scenario = replace(scenario, policy=replace(scenario.policy, model=given["model"]))
    sim = sim_settings(
        scenario,
        seconds=float(given["seconds"]) if given["seconds"] else None,
        seed=int(given["seed"]),
        out=given["out"] and os.path.abspath(given["out"]),
    )
    isolation = isolate(int(given["domain"]) if given["domain"] else None)
    return [
        LogInfo(msg=f"ROS domain {isolation.domain}, on this host only."),
        *(UnsetEnvironmentVariable(name) for name in UNSET if name in context.environment),
        *(SetEnvironmentVariable(name, value) for name, value in isolation.variables.items()),
        *(
            Node(
                package=node.package,
                executable=node.executable,
                name=node.name,
                parameters=[node.parameters],
                output="screen",
                on_exit=Shutdown(reason=f"{node.name} ended"),
            )
            for node in sim_graph(scenario, sim, isolation.port)
        ),
    ]
