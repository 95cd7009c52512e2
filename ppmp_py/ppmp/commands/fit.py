"""Fit a model to recordings."""

import argparse
import math
from dataclasses import replace
from typing import Any

import ppmp
from ppmp.arguments import scenario_of
from ppmp.commands.options import add_channels, add_reading
from ppmp.outputs import check_model_output
from ppmp_bringup.console import printable
from ppmp_core import Model
from ppmp_core.coupling import Coupling
from ppmp_core.model import listed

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
    styles: dict[str, Any] = {name: True for name in _STYLES if getattr(options, name)}
    reading = {
        name: getattr(options, name) for name in ("target", "response", "cut", "rate", "unit")
    }
    if options.scenario is None:
        takes = ppmp.read(options.recordings, cyclic=options.cyclic, **reading)
        model = ppmp.fit(takes, keep_all=options.keep_all, **styles)
    else:
        scenario = scenario_of(options.scenario)
        scenario = replace(scenario, teaching=replace(scenario.teaching, **styles))
        cyclic = scenario.teaching.cyclic
        takes = ppmp.read(options.recordings, cyclic=cyclic, scenario=scenario, **reading)
        model = ppmp.teach(scenario, takes, keep_all=options.keep_all)
    ppmp.save(model, options.output)
    print(f"Wrote {options.output}: {_describe(model)}")


def _describe(model: Model) -> str:
    timing, made = model.timing, model.provenance
    lines = [
        f"{'a cycle' if model.cyclic else 'a single stroke'}.",
        f"target: {listed(model.target_names, 8)}",
        f"response: {listed(model.response_names, 8)}",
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
    return printable("\n  ".join(lines))
