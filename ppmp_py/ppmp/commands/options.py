"""Options that several commands take."""

import argparse
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ppmp_bringup.installing.interfaces import restart_with_interfaces
from ppmp_core import PPMPError
from ppmp_core.base.extras import require
from ppmp_core.base.policy_settings import PolicySettings
from ppmp_core.base.settings import checked
from ppmp_core.recordings.recording import is_recording

_CHANNEL = "a prefix (giver for giver_x, giver_y, giver_z), a marker, a topic, or a list a,b,c"


def add_place(parser: argparse.ArgumentParser, clock: bool) -> None:
    """Where in ROS a real robot's graph is."""
    parser.add_argument(
        "--namespace", default="", metavar="NAME", help="the robot's, if it has one"
    )
    if clock:
        parser.add_argument("--use-sim-time", action="store_true", help="take the time from /clock")


def on_ros(command: str, *modules: str) -> None:
    """Have ROS and our messages ready, for a command that also needs ``modules``."""
    require(command, "rclpy", *modules)
    restart_with_interfaces()


def add_channels(parser: argparse.ArgumentParser, *roles: str, required: bool = True) -> None:
    for role in roles:
        parser.add_argument(f"--{role}", required=required, help=f"the {role}: {_CHANNEL}")


def add_reading(parser: argparse.ArgumentParser, images: bool = False) -> None:
    group = parser.add_argument_group("what a recording may leave unsaid")
    group.add_argument("--rate", type=float, metavar="HZ", help="of a file without a time column")
    group.add_argument(
        "--unit",
        default="",
        metavar="UNIT",
        help="of columns that name none: m, cm or mm for points; rad or deg for others; or mm,deg",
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
    target = Path(os.path.realpath(output))
    for path in filter(None, inputs):
        for part in {path, *path.split("+")}:
            source = Path(os.path.realpath(part))
            read_with_it = source == target.parent and target.exists() and is_recording(target)
            if source == target or read_with_it:
                raise PPMPError(
                    f"{output}: writing here would replace an input. Name another file."
                )


def check_model_output(output: str, inputs: Iterable[str | None]) -> None:
    """A slip of tab completion must not turn a recording or a scenario into a model."""
    check_output(output, inputs)
    path = Path(output)
    if is_recording(path) or path.suffix.lower() in (".yaml", ".yml", ".urdf", ".py"):
        raise PPMPError(f"{output}: this is not a model's name. End it in .ppmp.")
