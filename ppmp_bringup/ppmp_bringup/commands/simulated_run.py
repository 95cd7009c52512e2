"""What demo and simulate share: their options, and their summary."""

import argparse
import json
import os
from dataclasses import replace
from statistics import mean
from typing import TYPE_CHECKING, Any

from ppmp_bringup.commands.options import add_channels, add_coupling, policy_settings
from ppmp_core.errors import PPMPError

if TYPE_CHECKING:
    from ppmp_bringup.scenario import Scenario
    from ppmp_sim.settings import SimSettings

DEFAULT_SECONDS = 20.0
MET_WITHIN = 0.1  # m
_MAX_LINES = 12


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
    if as_json:
        print(json.dumps(summary, indent=1))
        return
    rates = ""
    if "frame_rate" in summary:
        rates = "; {frame_rate:.0f} images/s, {command_rate:.0f} commands/s".format(**summary)
    print(f"Ran {summary['seconds']:.1f} s in simulation{rates}.")
    (_print_pushes if summary["measure"] == "pushes" else _print_handovers)(summary)


def _print_pushes(summary: dict[str, Any]) -> None:
    if summary["pushes"]:
        print(
            f"Pushes: {len(summary['pushes'])}, and {summary['in_a_row']} in a row. "
            f"Median reach: {summary['median_reach']:.2f} m from the robot."
        )
    else:
        print("No push was completed in that time.")


def _print_handovers(summary: dict[str, Any]) -> None:
    distances = [outcome["distance"] for outcome in summary["outcomes"]]
    if len(distances) <= _MAX_LINES:
        for outcome in summary["outcomes"]:
            print(
                "  {time:5.1f} s  {0:5.1f} cm  {name}".format(100 * outcome["distance"], **outcome)
            )
    if not distances:
        print("No handover was completed in that time.")
    elif summary["measure"] == "rms_to_recording":
        print(
            f"RMS distance from the recorded hand: {100 * mean(distances):.1f} cm, "
            f"the mean of {len(distances)} trials."
        )
    else:
        met = sum(distance < MET_WITHIN for distance in distances)
        print(
            f"The hand came within {100 * MET_WITHIN:.0f} cm of the glove in {met} of "
            f"{len(distances)} handovers; at worst {100 * max(distances):.1f} cm, middle to middle."
        )
