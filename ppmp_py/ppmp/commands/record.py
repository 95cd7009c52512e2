"""Record demonstrations from the scenario's camera or tracker. It never moves the robot."""

import argparse
import shlex

from ppmp.arguments import scenario_of
from ppmp.commands.options import add_place, on_ros
from ppmp.outputs import check_folder
from ppmp_bringup.console import note, printable
from ppmp_core.errors import PPMPError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="name of a shipped scenario, or path of a YAML file"
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="DIR",
        help="folder in which each demonstration is saved as a CSV file",
    )
    parser.add_argument(
        "--takes", type=int, metavar="N", help="stop after this many demonstrations"
    )
    parser.add_argument(
        "--keys",
        action="store_true",
        help="start and end each demonstration with the space bar (default: detect it from the "
        "target's motion)",
    )
    add_place(parser, clock=True)


def run(options: argparse.Namespace) -> None:
    if options.takes is not None and options.takes < 1:
        raise PPMPError(f"--takes must be 1 or more, not {options.takes}.")
    on_ros("record", "cv2", "ruckig")
    from ppmp.record.folder import DemonstrationFolder
    from ppmp.record.recorder import record
    from ppmp_bringup.namespaces import absolute

    scenario, folder = scenario_of(options.scenario), DemonstrationFolder(options.output)
    namespace = absolute(options.namespace)
    check_folder(options.output)
    how = (
        "Space starts and ends a demonstration"
        if options.keys
        else "For each demonstration, hold still and then move"
    )
    note(f"{how}. D drops the last one, and Q ends.")
    record(scenario, folder, options.takes, options.keys, namespace, options.use_sim_time)
    print(printable(f"Demonstrations recorded into {options.output}: {len(folder.takes)}."))
    if folder.takes:
        fit = ["ppmp", "fit", options.output, "--target", "target", "--response", "response"]
        fit += ["--scenario", options.scenario, "-o", "model.ppmp"]
        print(printable(f"Next: {shlex.join(fit)}"))
