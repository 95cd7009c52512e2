"""Options that several commands take."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ppmp_bringup.console import warn
from ppmp_core import Demonstration, PPMPError, Status
from ppmp_core.files import same_file
from ppmp_core.policy_settings import PolicySettings
from ppmp_core.recording import Channel, Recording
from ppmp_core.settings import checked

_CHANNEL = "a prefix (giver for giver_x, giver_y, giver_z) or a comma-separated list of columns"


def add_channels(parser: argparse.ArgumentParser, *roles: str, required: bool = True) -> None:
    for role in roles:
        parser.add_argument(f"--{role}", required=required, help=f"the {role}: {_CHANNEL}")


def add_coupling(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("constants in place of the model's coupling")
    group.add_argument("--stiffness", type=float, metavar="K", help="in 1/s")
    group.add_argument("--shift-deg", type=float, metavar="ALPHA", help="in degrees")
    group.add_argument("--frequency", type=float, metavar="OMEGA", help="in rad/s")


def policy_settings(options: argparse.Namespace, base: PolicySettings) -> PolicySettings:
    """``base`` with the model and the coupling that the command line gives."""
    names = ("model", "stiffness", "shift_deg", "frequency")
    given = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    return checked(replace(base, **given))


def check_output(output: str, inputs: Iterable[str | None]) -> None:
    """Refuse, before any work is done, an output that is a folder or one of the inputs."""
    if Path(output).is_dir():
        raise PPMPError(f"{output}: this is a folder. Name a file to write.")
    for path in inputs:
        if path and same_file(path, output):
            raise PPMPError(f"{output}: writing here would replace an input. Name another file.")


def complete_rows(recording: Recording, target: Channel, response: Channel) -> Demonstration:
    demonstration = recording.demonstration(target, response)
    if skipped := len(recording.time) - len(demonstration.time):
        warn(f"{recording.path}: skipped {skipped} of {len(recording.time)} rows that lack values.")
    return demonstration


def warn_of_statuses(path: str, statuses: list[Status]) -> None:
    if rejected := statuses.count(Status.REJECTED):
        warn(f"{path}: {rejected} of {len(statuses)} rows lack the target; they hold the response.")
    if (outside := statuses.count(Status.OUTSIDE)) > len(statuses) / 2:
        warn(
            f"{path}: the target is far from the demonstrations in {outside} of {len(statuses)} "
            "rows. Check its channel, its unit and its frame."
        )
