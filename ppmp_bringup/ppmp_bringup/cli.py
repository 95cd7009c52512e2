"""The ppmp command."""

import argparse
import os
import sys
from collections.abc import Sequence

from ppmp_bringup.commands import (
    calibrate,
    demo,
    detect,
    evaluate,
    fit,
    inspect,
    learn_color,
    predict,
    simulate,
    synthesize,
    train,
)
from ppmp_bringup.console import printable
from ppmp_core.errors import PPMPError

COMMANDS = (
    demo,
    simulate,
    train,
    inspect,
    fit,
    predict,
    evaluate,
    detect,
    learn_color,
    calibrate,
    synthesize,
)
"""Each has ``add_arguments`` and ``run``, and imports what is heavy only when it runs."""


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="ppmp",
        description="Phase Portrait Movement Primitives: let a robot keep time with a target.",
        epilog="In a checkout, `./ppmp test` runs the tests, and `./ppmp exec PROGRAM` runs any "
        "program in the project's environment.",
    )
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        name = command.__name__.rpartition(".")[2].replace("_", "-")
        subparser = subparsers.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    options = parser.parse_args(arguments)
    try:
        options.run(options)
        sys.stdout.flush()
    except PPMPError as error:
        sys.exit(f"ppmp: {printable(str(error))}")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
