"""Retarget recorded handovers to a robot, and write a model and a scenario that runs it."""

import argparse
import os
import shlex
from pathlib import Path

import ppmp
from ppmp.commands.options import add_channels, add_reading, add_recordings
from ppmp_bringup.console import printable
from ppmp_core.errors import PPMPError
from ppmp_core.io.extras import require
from ppmp_core.io.files import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        help="the robot's scenario, which the new one extends; it is not modified",
    )
    add_recordings(parser)
    add_channels(parser, "target", "response")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="NEW.yaml",
        help="scenario file to write; the model is written beside it, as NEW.ppmp",
    )
    parser.add_argument(
        "--widen",
        action="store_true",
        help="widen the end-effector's workspace (limits.hand_lower and limits.hand_upper) to "
        "contain the demonstrations",
    )
    parser.add_argument(
        "--replace", action="store_true", help="overwrite the output files if they exist"
    )
    parser.add_argument(
        "--cut",
        action="store_true",
        help="cut each recording into its discrete movements, and drop the rest",
    )
    add_reading(parser)


def run(options: argparse.Namespace) -> None:
    require("teach", "mink", "mujoco", "ruckig")
    from ppmp.commands.fit import describe
    from ppmp.scaffold.taught import adapt, taught_text
    from ppmp_bringup.scenario import bases, load_scenario, shipped

    output, base = Path(options.output), options.scenario
    if output.suffix.lower() not in (".yaml", ".yml"):
        raise PPMPError(f"{output}: a scenario's name must end in .yaml.")
    scenario, model_file = load_scenario(base), output.with_suffix(".ppmp")
    needed = {os.path.realpath(path) for path in [*bases(base), Path(scenario.policy.model)]}
    for path in (output, model_file):
        if os.path.realpath(path) in needed:
            raise PPMPError(
                f"{path}: {base} depends on this file, so it cannot be overwritten. Choose "
                "another name."
            )
        if os.path.lexists(path) and not options.replace:
            raise PPMPError(f"{path}: it exists. Add --replace, or choose another name.")
    reading = {
        name: getattr(options, name) for name in ("target", "response", "cut", "rate", "unit")
    }
    takes = ppmp.read(options.recordings, scenario=scenario, **reading)
    scenario, changes = adapt(scenario, takes, options.widen)
    ppmp.save(model := ppmp.teach(scenario, takes), model_file)
    if base not in shipped():
        base = os.path.relpath(Path(base).resolve(), output.resolve().parent)
    with write_atomically(output) as file:
        file.write(taught_text(base, model_file.name, changes).encode())
    print(f"Wrote {printable(str(model_file))}: {describe(model)}")
    print(printable("\n  ".join([f"Wrote {output}.", *(change.words for change in changes)])))
    print(printable(f"Next: ppmp simulate {shlex.quote(str(output))}"))
