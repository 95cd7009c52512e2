"""Run the live ROS 2 graph on a simulated robot and camera."""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path

from ppmp.commands.options import add_web, on_ros
from ppmp.commands.report import reporting
from ppmp.commands.simulated_run import add_run_arguments, chosen_scenario, print_summary
from ppmp.outputs import check_folder, new_bag
from ppmp_bringup.console import note
from ppmp_bringup.installing.interfaces import cache_folder
from ppmp_bringup.installing.system_packages import FOR_BUILDING, FOR_RENDERING, ensure
from ppmp_core.errors import collecting_warnings, warn
from ppmp_core.io.extras import SIMULATION, require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        default="ball_push",
        metavar="SCENARIO",
        help="name of a shipped scenario, or path of a YAML file (default: %(default)s)",
    )
    parser.add_argument(
        "--out", metavar="DIR", help="write trace.csv, summary.json and report.html to this folder"
    )
    parser.add_argument(
        "--domain", type=int, metavar="N", help="ROS domain ID to run in (default: an unused one)"
    )
    parser.add_argument(
        "--record",
        nargs="?",
        const="",
        metavar="BAG",
        help="record an MCAP bag, which grows by 46 MB/s with images (default: bag, in the "
        "folder of --out or the current one)",
    )
    parser.add_argument(
        "--no-images",
        action="store_true",
        help="leave the camera's images out of the bag of --record",
    )
    parser.add_argument(
        "--scripted",
        action="store_true",
        help="wait for orders from a script that calls ppmp.connect(); without --seconds or "
        "--record, run until Ctrl-C",
    )
    add_web(parser, "; without --seconds or --record, run until Ctrl-C")
    add_run_arguments(parser)


@collecting_warnings()
def run(options: argparse.Namespace) -> None:
    require("demo", *SIMULATION, "rclpy", "matplotlib", *["rosbags"] * (options.record is not None))
    ensure(FOR_RENDERING, FOR_BUILDING)
    on_ros("demo", isolated=True)
    from ppmp.api.simulate import replay_of, run_settings
    from ppmp.simulation.live import run_live
    from ppmp_bringup.graph import live_page, logger, recorders, viewer
    from ppmp_sim.onlooker import check_screen

    scenario = chosen_scenario(options)
    replay = replay_of(scenario, options.replay, options.target, options.response)
    sim = run_settings(scenario, replay, options.seconds, seed=options.seed)
    if options.out is not None:
        check_folder(options.out)
        sim = replace(sim, out=os.path.abspath(options.out))
    extras, bag = [], None
    if options.record is not None:
        bag = new_bag(options.record, options.out or ".")
        extras += recorders(scenario, sim, os.path.abspath(bag), not options.no_images)
    elif options.no_images:
        warn("--no-images was not used, since there is no --record.")
    if (options.scripted or options.web is not None) and not bag:  # a bag would fill the disk
        sim = replace(sim, seconds=options.seconds)
    if options.log is not None:
        extras.append(logger(scenario, options.log))
    report = Path(options.out or cache_folder(), "report.html").absolute()
    if options.web is not None:
        extras.append(live_page(scenario, options.web, report=str(report)))
    if options.view:
        check_screen()
        extras.append(viewer(sim))
    live = run_live(scenario, sim, options.domain, extras, options.scripted)
    with reporting(options.log), live as (outcome, signal):
        print_summary(outcome.summary, options.json)
        if bag:
            note(f"Wrote the bag {bag}.")
        if options.out is not None:
            note(f"Wrote trace.csv and summary.json to {options.out}.")
        if options.out is not None or options.web is not None or not signal:
            from ppmp.reports import simulation_page

            simulation_page(options.scenario, outcome).write(report)
            note(f"Report: {report.as_uri()}")
    if signal:
        sys.exit(128 + signal)
