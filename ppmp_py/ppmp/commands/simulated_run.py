"""What demo and simulate share: their options, and their summary."""

import argparse
import json
import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ppmp.commands.options import add_channels, add_coupling, policy_settings
from ppmp.simulation.summary import summary_lines
from ppmp_bringup.console import printable
from ppmp_core.base.errors import PPMPError

if TYPE_CHECKING:
    from ppmp_bringup.scenario import Scenario
    from ppmp_sim.settings import SimSettings

DEFAULT_SECONDS = 20.0


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", help="in place of the scenario's")
    parser.add_argument(
        "--seconds",
        type=float,
        metavar="S",
        help=f"how long to run (default: {DEFAULT_SECONDS:g}, or all of a replay)",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="varies the task and the noise"
    )
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    parser.add_argument(
        "--replay",
        nargs="+",
        default=[],
        metavar="RECORDING",
        help="the glove plays their --target, and the hand is compared with their --response",
    )
    add_channels(parser, "target", "response", required=False)
    add_coupling(parser)


def prepare(options: argparse.Namespace) -> "tuple[Scenario, SimSettings]":
    from ppmp_bringup.graph import sim_settings
    from ppmp_bringup.scenario import load_scenario
    from ppmp_sim.settings import Replay

    scenario = load_scenario(options.scenario)
    scenario = replace(scenario, policy=policy_settings(options, scenario.policy))
    if len({bool(options.replay), bool(options.target), bool(options.response)}) > 1:
        raise PPMPError("--replay, --target and --response go together: give all three.")
    if options.replay and scenario.simulation.task != "handover":
        raise PPMPError("--replay moves a glove, so it needs a handover scenario.")
    paths = tuple(map(os.path.abspath, options.replay))
    replay = Replay(paths, options.target, options.response, scenario.teaching.placement)
    seconds = DEFAULT_SECONDS if options.seconds is None and not paths else options.seconds
    return scenario, sim_settings(scenario, replay=replay, seconds=seconds, seed=options.seed)


def print_summary(summary: dict[str, Any], as_json: bool) -> None:
    print(
        json.dumps(summary, indent=1) if as_json else printable("\n".join(summary_lines(summary)))
    )
