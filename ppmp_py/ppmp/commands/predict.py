"""Write a model's causal response to a recorded target."""

import argparse
from pathlib import Path

from ppmp.bag_tracking import choose_target
from ppmp.commands.options import add_channels, add_coupling, add_reading, policy_settings
from ppmp.outputs import (
    check_prediction_output,
)
from ppmp_bringup.console import warn
from ppmp_core import Command, Policy, PPMPError, Status
from ppmp_core.base.files import write_csv
from ppmp_core.base.policy_settings import PolicySettings
from ppmp_core.fitting.evaluation import respond
from ppmp_core.recordings.recording import Channel, Recording, is_recording

_ON_A_ROBOT = "This model takes it in a robot's frame; `simulate --replay` places recordings there."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("recording", metavar="RECORDING")
    add_channels(parser, "target")
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT.csv", help="the file to write"
    )
    add_reading(parser, images=True)
    add_coupling(parser)


def run(options: argparse.Namespace) -> None:
    check_prediction_output(options.output, [options.model, options.recording], options.target)
    policy = load_policy(options)
    target, commands = respond_to(
        policy, Recording(options.recording, options.rate, options.unit), options
    )
    rows = (
        [time, *each.position.tolist()]
        for time, each in zip(target.time.tolist(), commands, strict=True)
    )
    write_csv(options.output, ("time", *policy.model.response_names), rows)


def load_policy(options: argparse.Namespace) -> Policy:
    if is_recording(Path(options.model)) or Path(options.model).is_dir():
        raise PPMPError(f"{options.model}: this is not a PPMP model. Give the model first.")
    return policy_settings(options, PolicySettings()).load()


def respond_to(
    policy: Policy, recording: Recording, options: argparse.Namespace
) -> tuple[Channel, list[Command]]:
    """The target goes in as recorded: a live policy could not fill a gap from what follows it."""
    names = policy.model.target_names
    target = choose_target(options.scenario, recording, options.target, "--target", names)
    commands = respond(policy, target.time, target.values)
    statuses = [command.status for command in commands]
    if rejected := statuses.count(Status.REJECTED):
        recording.note(
            f"the target is missing or jumps in {rejected} of {len(statuses)} rows, "
            "where the response is held."
        )
    if (outside := statuses.count(Status.OUTSIDE)) > len(statuses) / 2:
        recording.note(
            f"the target is far from the demonstrations in {outside} of {len(statuses)} rows. "
            + (_ON_A_ROBOT if policy.model.frame else "Check its channel, its unit and its frame.")
        )
    for note in recording.notes:
        warn(f"{recording.path}: {note}")
    return target, commands
