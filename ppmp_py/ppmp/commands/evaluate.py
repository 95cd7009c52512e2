"""Measure a model's prediction error on recorded demonstrations, without looking ahead."""

import argparse
import json
from typing import Any

import ppmp
from ppmp.commands.options import add_channels, add_coupling, add_reading, add_recordings
from ppmp.commands.predict import load_policy
from ppmp.outputs import check_report_output
from ppmp_bringup.console import printable
from ppmp_core.fitting.evaluation import Comparison
from ppmp_core.io.extras import require
from ppmp_core.recordings.recording import expand_folders
from ppmp_core.recordings.training_set import skill_files
from ppmp_viz.skills import UNKNOWN, confusion_rows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="model file to evaluate")
    add_recordings(parser)
    add_channels(parser, "target", "response")
    parser.add_argument(
        "--report", metavar="FILE.html", help="write an HTML report with plots to this file"
    )
    parser.add_argument("--json", action="store_true", help="print the results as one JSON object")
    add_reading(parser, images=True)
    add_coupling(parser)


def run(options: argparse.Namespace) -> None:
    policy = load_policy(options)
    skills = policy.model.skill_names
    paths = (skill_files if skills else expand_folders)(options.recordings)
    if options.report is not None:
        require("--report", "matplotlib")
        check_report_output(options.report, [options.model, options.scenario, *paths])
    names = ("target", "response", "rate", "unit", "scenario")
    evaluation = ppmp.evaluate(policy, paths, **{name: getattr(options, name) for name in names})
    results = [_figures(each, bool(skills)) for each in evaluation.takes]
    means = {"rms_error": evaluation.rms, "within_95": evaluation.within_95}
    if options.report is not None:
        evaluation.report(options.report, options.model)
    if options.json:
        confusion = [
            {"skill": skill, "recognised": found, "count": count}
            for skill, row in evaluation.confusion.items()
            for found, count in row.items()
        ]
        extra = {"confusion": confusion} if skills else {}
        print(json.dumps(means | {"recordings": results} | extra, indent=1))
        return
    errors = "{rms_error:9.4f}  {within_95:13.0%}  "
    print("RMS error  in 95% region  samples  outside  recording")
    for result in results:
        print(printable((errors + "{samples:7}  {outside:7}  {path}").format(**result)))
    print(errors.format(**means) + f"mean of {len(results)}, in the response's unit")
    if skills:
        print(printable("\n".join(_recognition(evaluation))))


def _recognition(evaluation: "ppmp.Evaluation") -> list[str]:
    """A take in a folder of another name has a row of its own."""
    unlabelled = [(each.name, each.recognised) for each in evaluation.takes if not each.skill]
    lines = ["", "Skill recognised by halfway through the movement:"]
    if evaluation.confusion:
        rows = confusion_rows(evaluation.confusion)
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines += [
            "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows
        ]
    return lines + [f"{name}: {found or UNKNOWN}" for name, found in unlabelled]


def _figures(comparison: Comparison, skills: bool) -> dict[str, Any]:
    told = {"skill": comparison.skill, "recognised": comparison.recognised} if skills else {}
    return {
        "path": comparison.name,
        "rms_error": comparison.rms,
        "within_95": comparison.within_95,
        "samples": len(comparison.time),
        "outside": comparison.outside,
        **told,
    }
