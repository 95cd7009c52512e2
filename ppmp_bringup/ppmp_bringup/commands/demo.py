"""Run the live ROS 2 graph on the simulated robot."""

import argparse
import itertools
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
    parser.add_argument(
        "--record",
        nargs="?",
        const="",
        metavar="BAG",
        help="write an MCAP bag (default: DIR/bag); 46 MB/s",
    )
    parser.add_argument("--no-images", action="store_true", help="leave the images out of the bag")
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> None:
    from ppmp_bringup.graph import recorder
    from ppmp_bringup.live import run_live

    scenario, sim = prepare(options)
    if options.out is not None:
        try:
            os.makedirs(options.out, exist_ok=True)
            tempfile.TemporaryFile(dir=options.out).close()
        except OSError as error:
            raise PPMPError(f"{options.out}: cannot write there: {error.strerror}.") from None
        sim = replace(sim, out=os.path.abspath(options.out))
    extras = []
    if options.record is not None:
        bag = options.record or _unused(os.path.join(options.out or ".", "bag"))
        if os.path.lexists(bag):
            raise PPMPError(f"{bag}: it exists, and a bag is never written over. Name another.")
        extras.append(recorder(os.path.abspath(bag), not options.no_images))
    summary, signal = run_live(scenario, sim, options.domain, extras)
    print_summary(summary, options.json)
    if options.out is not None:
        note(f"Wrote trace.csv and summary.json to {options.out}.")
    if options.record is not None:
        note(f"Wrote the bag {bag}.")
    if signal:
        sys.exit(128 + signal)


def _unused(path: str) -> str:
    names = (path if number == 1 else f"{path}{number}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))
