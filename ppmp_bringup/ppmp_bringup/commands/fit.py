"""Fit a model to recordings."""

import argparse
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ppmp_bringup.commands.options import add_channels, check_output, complete_rows
from ppmp_bringup.console import warn
from ppmp_core import Demonstration, Model, PPMPError, fit, save_model
from ppmp_core.coupling import Coupling
from ppmp_core.recording import Recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recordings", nargs="+", metavar="RECORDING", help="CSV, one per trial")
    add_channels(parser, "target", "response")
    parser.add_argument("--cyclic", action="store_true", help="the task repeats")
    parser.add_argument("--clock", action="store_true", help="the robot leads, on the clock")
    parser.add_argument(
        "--scenario", help="the response is a hand: carry it to this scenario's robot by IK"
    )
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")


def run(options: argparse.Namespace) -> None:
    check_output(options.output, [*options.recordings, options.scenario])
    if Path(options.output).suffix.lower() in (".csv", ".tsv"):
        raise PPMPError(f"{options.output}: this is a recording's name. End a model's in .ppmp.")
    demonstrations: list[Demonstration] = []
    target_names: tuple[str, ...] = ()
    response_names: tuple[str, ...] = ()
    for recording in map(Recording, options.recordings):
        target = recording.channel(options.target, "--target", like=target_names)
        response = recording.channel(
            options.response, "--response", like=response_names, poses=bool(options.scenario)
        )
        target_names, response_names = (
            target_names or target.names,
            response_names or response.names,
        )
        demonstrations.append(complete_rows(recording, target, response))

    if options.scenario is None:
        model = fit(
            demonstrations,
            cyclic=options.cyclic,
            clock=options.clock,
            target_names=target_names,
            response_names=response_names,
        )
    else:
        model = _fit_for_robot(options, demonstrations, target_names)
    made_from = {
        "demonstrations": [Path(path).name for path in options.recordings],
        "target": options.target,
        "response": options.response,
    }
    save_model(replace(model, provenance={**model.provenance, **made_from}), options.output)
    print(f"Wrote {options.output}: {_describe(model)}")


def _fit_for_robot(
    options: argparse.Namespace, demonstrations: list[Demonstration], target_names: tuple[str, ...]
) -> Model:
    from ppmp_bringup.scenario import load_scenario
    from ppmp_bringup.teaching import teach

    scenario = load_scenario(options.scenario)
    flags: dict[str, Any] = {name: True for name in ("clock", "cyclic") if getattr(options, name)}
    scenario = replace(scenario, teaching=replace(scenario.teaching, **flags))
    model, warnings = teach(scenario, demonstrations, target_names)
    for warning in warnings:
        warn(warning)
    return model


def _describe(model: Model) -> str:
    timing, made = model.timing, model.provenance
    lines = [
        f"{'a cycle' if model.cyclic else 'a single stroke'}, from {len(model.target_names)} "
        f"target to {len(model.response_names)} response dimensions.",
        f"recordings: {len(made['demonstrations'])}, with {made['samples']} samples",
    ]
    if isinstance(timing, Coupling):
        least, most = math.degrees(timing.shift.min()), math.degrees(timing.shift.max())
        lines.append(f"K: {timing.stiffness.mean():.1f} /s, α: {least:.0f}° to {most:.0f}°")
    else:
        lines.append(f"on the clock: {timing.duration:.2f} s")
    if "held_out_error" in made:
        lines.append(f"cross-validated RMS error: {made['held_out_error']:.3g} (response's unit)")
    return "\n  ".join(lines)
