"""Run a scenario without ROS, faster than real time and with the same result for a seed."""

import argparse
from dataclasses import replace

from ppmp.commands.simulated_run import add_run_arguments, prepare, print_summary
from ppmp.outputs import (
    check_output,
)
from ppmp_bringup.console import ProgressLine
from ppmp_bringup.installing.system_packages import FOR_RENDERING, ensure
from ppmp_core.base.extras import SIMULATION, require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a shipped one's name or a YAML file")
    parser.add_argument("--trace", metavar="OUT.csv", help="write the true positions here")
    parser.add_argument(
        "--render", action="store_true", help="find the target in rendered images, as demo does"
    )
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> None:
    require("simulate", *SIMULATION)
    if options.render:
        ensure(FOR_RENDERING)
    scenario, sim = prepare(options)
    if options.trace is not None:
        check_output(options.trace, [options.scenario, scenario.policy.model, *options.replay])

    from ppmp.simulation.offline import run_offline
    from ppmp_bringup.graph import robot_policy
    from ppmp_sim.world import World

    world = World(replace(sim, render=options.render), record=options.trace is not None)
    with ProgressLine() as line:
        for _ in run_offline(scenario, robot_policy(scenario), world):
            line.show(f"{world.elapsed:5.1f} s  {world.task.activity}")
    if options.trace is not None:
        world.write_trace(options.trace)
    print_summary(world.summary(), options.json)
