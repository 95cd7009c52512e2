"""Fit a model to recorded demonstrations."""

import argparse
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import ppmp
from ppmp.arguments import scenario_of
from ppmp.commands.options import add_channels, add_reading, add_recordings
from ppmp.outputs import check_model_output
from ppmp_bringup.console import printable
from ppmp_core import Model
from ppmp_core.fitting.movement_type import MovementType
from ppmp_core.method.coupling import Coupling
from ppmp_core.model import Skill, listed
from ppmp_core.recordings.training_set import by_folder, skill_files

_MOVEMENTS = {
    MovementType.STROKE: "a discrete movement",
    MovementType.RETURN: "a discrete movement and its return",
    MovementType.GESTURE: "a reach, an oscillation and a return",
    MovementType.CYCLE: "a rhythmic movement",
}
"""For the summary. The enum's own values are stored in model files, so they cannot change."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recordings(parser)
    add_channels(parser, "target", "response")
    parser.add_argument(
        "-o", "--output", required=True, metavar="MODEL", help="model file to write"
    )
    parser.add_argument(
        "--skills",
        action="store_true",
        help="fit one skill to each folder of recordings, named after the folder",
    )
    parser.add_argument(
        "--cyclic",
        action=argparse.BooleanOptionalAction,
        help="whether the movement is rhythmic or discrete (default: detected from the "
        "demonstrations)",
    )
    parser.add_argument(
        "--clock",
        action="store_true",
        help="use a time-driven phase, so that the robot moves first",
    )
    parser.add_argument(
        "--plain",
        action="store_true",
        help="fit the paper's formulation, without this implementation's extensions",
    )
    parser.add_argument(
        "--cut",
        action="store_true",
        help="cut each recording into its discrete movements or whole cycles, and drop the rest",
    )
    parser.add_argument(
        "--keep-all",
        action="store_true",
        help="also use demonstrations that are outliers in size, position or direction",
    )
    parser.add_argument(
        "--scenario",
        help="fit the joints of this scenario's robot; a recorded hand is retargeted by inverse "
        "kinematics, and recorded joints are used directly",
    )
    add_reading(parser)


def run(options: argparse.Namespace) -> None:
    check_model_output(options.output, [*options.recordings, options.scenario])
    styles: dict[str, Any] = {name: True for name in ("clock", "plain") if getattr(options, name)}
    if options.cyclic is not None:
        styles["cyclic"] = options.cyclic
    scenario = None if options.scenario is None else scenario_of(options.scenario)
    if scenario:
        scenario = replace(scenario, teaching=replace(scenario.teaching, **styles))
    read = ppmp.read(
        skill_files(options.recordings) if options.skills else options.recordings,
        cyclic=bool(scenario.teaching.cyclic if scenario else options.cyclic),
        scenario=scenario,
        **{name: getattr(options, name) for name in ("target", "response", "cut", "rate", "unit")},
    )
    takes = by_folder(read) if options.skills else read
    if scenario:
        model = ppmp.teach(scenario, takes, keep_all=options.keep_all)
    else:
        model = ppmp.fit(takes, keep_all=options.keep_all, **styles)
    ppmp.save(model, options.output)
    print(f"Wrote {options.output}: {describe(model)}")


def describe(model: Model) -> str:
    made, count = model.provenance, len(model.skill_names)
    lines = [
        f"{count} skill{'s' * (count > 1)}." if count else f"{_MOVEMENTS[made['shape']]}.",
        f"target: {listed(model.target_names, 8)}",
        f"response: {listed(model.response_names, 8)}",
    ]
    unit = "rad, over all joints" if "robot" in made else "in the response's unit, or SI"
    for skill in model.skills:
        if count:
            record = made["skills"][skill.name]
            lines.append(f"{skill.name}: {_MOVEMENTS[record['shape']]}.")
            lines += [f"  {line}" for line in _about(skill, record, unit)]
        else:
            lines += _about(skill, made, unit)
    if model.jump:
        lines.append(
            f"the tracker jumps often, so at run time, jumps over {model.jump:.2g} are filtered out"
        )
    return printable("\n  ".join(lines))


def _about(skill: Skill, record: Mapping[str, Any], unit: str) -> list[str]:
    timing, context = skill.primitive.timing, skill.primitive.context
    lines = [f"demonstrations: {len(record['demonstrations'])}, with {record['samples']} samples"]
    if isinstance(timing, Coupling):
        least, most = math.degrees(timing.shift.min()), math.degrees(timing.shift.max())
        lines.append(f"K: {timing.stiffness.mean():.1f} /s, α: {least:.0f}° to {most:.0f}°")
    else:
        lines.append(f"time-driven phase: {timing.duration:.2f} s")
    uses = {
        "the target": True,
        "its start": context.start,
        "its recent path": context.memory,
        "its via-points": context.via_points,
    }
    curved = "; with radial basis features" * (len(context.radial_basis.centres) > 0)
    lines.append(f"conditioned on: {', '.join(name for name in uses if uses[name])}{curved}")
    if skill.swing:
        lines.append("the oscillation has a phase and a portrait of its own")
    if "held_out_error" in record:
        lines.append(f"cross-validated RMS error: {record['held_out_error']:.3g} {unit}")
    return lines
