"""Fit a model to recordings."""

import argparse
import math
from dataclasses import replace
from functools import partial
from typing import Any

from ppmp.bag_tracking import choose_target
from ppmp.commands.options import add_channels, add_reading
from ppmp.outputs import (
    check_model_output,
)
from ppmp_bringup.console import printable, warn
from ppmp_core import Model, fit, save_model
from ppmp_core.coupling import Coupling
from ppmp_core.recordings.demonstrations import Reading, read_lesson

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
    check_model_output(options.output, [*options.recordings, options.scenario])
    if options.target == options.response:
        warn("the target and the response are the same channel.")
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
        from ppmp.teaching import teach
        from ppmp_bringup.scenario import load_scenario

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
        f"{'a cycle' if model.cyclic else 'a single stroke'}.",
        f"target: {_listed(model.target_names)}",
        f"response: {_listed(model.response_names)}",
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
        unit = "rad, over all joints" if "robot" in made else "in the response's unit, or SI"
        lines.append(f"cross-validated RMS error: {made['held_out_error']:.3g} {unit}")
    return "\n  ".join(lines)


def _listed(names: tuple[str, ...]) -> str:
    shown = ", ".join(names) if len(names) <= 8 else f"{names[0]} and {len(names) - 1} more"
    return printable(shown)
