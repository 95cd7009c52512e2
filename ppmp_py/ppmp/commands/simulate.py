"""Simulate a scenario without ROS, faster than real time. A seed always gives the same run."""

import argparse
from pathlib import Path

import ppmp
from ppmp.commands.report import reporting
from ppmp.commands.simulated_run import add_run_arguments, chosen_scenario, print_summary
from ppmp.outputs import check_output, check_report_output
from ppmp_bringup.console import note
from ppmp_bringup.installing.system_packages import FOR_RENDERING, ensure
from ppmp_core.errors import collecting_warnings
from ppmp_core.io.extras import SIMULATION, require
from ppmp_core.io.files import write_columns


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="name of a shipped scenario, or path of a YAML file"
    )
    parser.add_argument(
        "--trace",
        metavar="OUT.csv",
        help="write the true target, end-effector and joint positions to this file",
    )
    parser.add_argument(
        "--render",
        action="store_true",
        help="track the target in rendered images, as demo does (default: add noise to its true "
        "position)",
    )
    parser.add_argument(
        "--report", metavar="FILE.html", help="write an HTML report with an animation to this file"
    )
    add_run_arguments(parser)


@collecting_warnings()
def run(options: argparse.Namespace) -> None:
    require("simulate", *SIMULATION, *["matplotlib"] * (options.report is not None))
    if options.render or options.report is not None:
        ensure(FOR_RENDERING)
    scenario = chosen_scenario(options)
    inputs = [options.scenario, scenario.policy.model, *options.replay]
    if options.trace is not None:
        check_output(options.trace, inputs)
    if options.report is not None:
        check_report_output(options.report, [*inputs, options.trace])
    names = ("seconds", "seed", "replay", "target", "response", "render", "view", "log")
    with reporting(options.log):
        result = ppmp.simulate(scenario, **{name: getattr(options, name) for name in names})
    if options.trace is not None:
        write_columns(options.trace, result.trace)
    print_summary(result.summary, options.json)
    if options.report is not None:
        result.report(options.report, options.scenario)
        note(f"Report: {Path(options.report).absolute().as_uri()}")
