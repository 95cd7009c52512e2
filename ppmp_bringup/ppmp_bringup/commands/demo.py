"""Run the live ROS 2 graph on the simulated robot."""

import argparse
import os
import sys
import tempfile
from dataclasses import replace

from ppmp_bringup.commands.simulated_run import add_run_arguments, prepare, print_summary
from ppmp_bringup.console import note
from ppmp_core.errors import PPMPError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        default="ball_push",
        metavar="SCENARIO",
        help="a shipped scenario's name or a YAML file (default: %(default)s)",
    )
    parser.add_argument("--out", metavar="DIR", help="write trace.csv and summary.json here")
    parser.add_argument("--domain", type=int, metavar="N", help="ROS domain (default: a free one)")
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> None:
    from ppmp_bringup.live import run_live

    scenario, sim = prepare(options)
    if options.out is not None:
        try:
            os.makedirs(options.out, exist_ok=True)
            tempfile.TemporaryFile(dir=options.out).close()
        except OSError as error:
            raise PPMPError(f"{options.out}: cannot write there: {error.strerror}.") from None
        sim = replace(sim, out=os.path.abspath(options.out))
    summary, signal = run_live(scenario, sim, options.domain)
    print_summary(summary, options.json)
    if options.out is not None:
        note(f"Wrote trace.csv and summary.json to {options.out}.")
    if signal:
        sys.exit(128 + signal)
