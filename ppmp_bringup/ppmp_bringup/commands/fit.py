"""Fit a model to recordings."""

import argparse
import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ppmp_bringup.bag_tracking import choose_target
from ppmp_bringup.commands.options import add_channels, add_reading, check_output
from ppmp_bringup.console import warn
from ppmp_core import Model, PPMPError, fit, save_model
from ppmp_core.coupling import Coupling
from ppmp_core.recordings.demonstrations import Reading, read_lesson
from ppmp_core.recordings.recording import is_recording

_STYLES = ("cyclic", "clock", "plain")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recordings", nargs="+", metavar="RECORDING", help="files, bags or a folder of them"
    )
    add_channels(parser, "target", "response")
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    parser.add_argument("--cyclic", action="store_true", help="the task repeats")
    parser.add_argument("--clock", action="store_true", help="the robot leads, on the clock")
    parser.add_argument("--plain", action="store_true", help="the paper's formulation, as it is")
    parser.add_argument("--cut", action="store_true", help="cut long takes into strokes or cycles")
    parser.add_argument("--keep-all", action="store_true", help="use those unlike the others too")
    parser.add_argument(
        "--scenario", help="fit for its robot: from joints as they are, or from a hand by IK"
    )
    add_reading(parser)


def run(options: argparse.Namespace) -> None:
    check_output(options.output, [*options.recordings, options.scenario])
    if is_recording(Path(options.output)):
        raise PPMPError(f"{options.output}: this is a recording's name. End a model's in .ppmp.")
    names = ("target", "response", "cyclic", "cut", "keep_all", "rate", "unit")
    reading = Reading(**{name: getattr(options, name) for name in names})
    choose = partial(choose_target, options.scenario)
    styles: dict[str, Any] = {name: True for name in _STYLES if getattr(options, name)}
    if options.scenario is None:
        lesson = read_lesson(options.recordings, reading, warn, choose)
        model = fit(
            lesson.demonstrations,
            target_names=lesson.target_names,
            response_names=lesson.response_names,
            jump=0.0 if options.plain else lesson.jump,
            **styles,
        )
    else:
        from ppmp_bringup.scenario import load_scenario
        from ppmp_bringup.teaching import teach

        scenario = load_scenario(options.scenario)
        scenario = replace(scenario, teaching=replace(scenario.teaching, **styles))
        reading = replace(reading, cyclic=scenario.teaching.cyclic, poses=True)
        model = teach(scenario, read_lesson(options.recordings, reading, warn, choose), warn)
    made_from = {"target": options.target, "response": options.response}
    save_model(replace(model, provenance={**model.provenance, **made_from}), options.output)
    print(f"Wrote {options.output}: {_describe(model)}")


def _describe(model: Model) -> str:
    timing, made = model.timing, model.provenance
    lines = [
        f"{'a cycle' if model.cyclic else 'a single stroke'}, from {len(model.target_names)} "
        f"target to {len(model.response_names)} response dimensions.",
        f"demonstrations: {len(made['demonstrations'])}, with {made['samples']} samples",
    ]
    if isinstance(timing, Coupling):
        least, most = math.degrees(timing.shift.min()), math.degrees(timing.shift.max())
        lines.append(f"K: {timing.stiffness.mean():.1f} /s, α: {least:.0f}° to {most:.0f}°")
    else:
        lines.append(f"on the clock: {timing.duration:.2f} s")
    uses = ["its start"] * model.context.start + ["its recent path"] * (model.context.memory > 0)
    lines.append(f"conditioned on: {', '.join(['the target', *uses])}")
    if model.jump:
        lines.append(f"the tracker jumps often, so live steps over {model.jump:.2g} are taken out")
    if "held_out_error" in made:
        lines.append(f"cross-validated RMS error: {made['held_out_error']:.3g} (response's unit)")
    return "\n  ".join(lines)
