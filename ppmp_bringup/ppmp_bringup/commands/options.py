"""Options that several commands take."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ppmp_core import PPMPError
from ppmp_core.files import same_file
from ppmp_core.policy_settings import PolicySettings
from ppmp_core.settings import checked

_CHANNEL = "a prefix (giver for giver_x, giver_y, giver_z), a marker, a topic, or a list a,b,c"


def add_channels(parser: argparse.ArgumentParser, *roles: str, required: bool = True) -> None:
    for role in roles:
        parser.add_argument(f"--{role}", required=required, help=f"the {role}: {_CHANNEL}")


def add_reading(parser: argparse.ArgumentParser, images: bool = False) -> None:
    group = parser.add_argument_group("what a recording may leave unsaid")
    group.add_argument("--rate", type=float, metavar="HZ", help="of a file without a time column")
    group.add_argument(
        "--unit",
        default="",
        choices=("m", "cm", "mm", "rad", "deg"),
        help="of columns that name none",
    )
    if images:
        group.add_argument(
            "--scenario", help="the colour and the camera, if --target is a bag's colour images"
        )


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
