"""Compare a model's causal response with the recorded one."""

import argparse
import json
from itertools import compress
from statistics import mean
from typing import Any

from ppmp.commands.options import add_channels, add_coupling, add_reading
from ppmp.commands.predict import load_policy, respond_to
from ppmp.outputs import (
    check_report_output,
)
from ppmp.reports import evaluation_page
from ppmp_bringup.console import printable
from ppmp_core import Policy, PPMPError, Status
from ppmp_core.base.extras import require
from ppmp_core.fitting.evaluation import Comparison
from ppmp_core.recordings.recording import Recording, expand_folders
from ppmp_core.recordings.repairs.repair import known_at, sampled


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("recordings", nargs="+", metavar="RECORDING")
    add_channels(parser, "target", "response")
    parser.add_argument("--report", metavar="FILE.html", help="write a report with figures")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading(parser, images=True)
    add_coupling(parser)


def run(options: argparse.Namespace) -> None:
    policy, paths = (
        load_policy(options),
        expand_folders(options.recordings),
    )
    if options.report is not None:
        require("--report", "matplotlib")
        check_report_output(options.report, [options.model, options.scenario, *paths])
    comparisons = [_compare(policy, path, options) for path in paths]
    results = [_figures(each) for each in comparisons]
    means = {name: mean(result[name] for result in results) for name in ("rms_error", "within_95")}
    if options.report is not None:
        evaluation_page(options.model, policy.model, comparisons).write(options.report)
    if options.json:
        print(json.dumps(means | {"recordings": results}, indent=1))
        return
    errors = "{rms_error:9.4f}  {within_95:13.0%}  "
    print("RMS error  in 95% region  samples  outside  recording")
    for result in results:
        print(printable((errors + "{samples:7}  {outside:7}  {path}").format(**result)))
    print(errors.format(**means) + f"mean of {len(results)}, in the response's unit")


def _compare(policy: Policy, path: str, options: argparse.Namespace) -> Comparison:
    recording = Recording(path, options.rate, options.unit)
    truth = recording.channel(options.response, "--response", policy.model.response_names)
    target, commands = respond_to(policy, recording, options)
    scored = known_at(truth, target.time) & [command.usable for command in commands]
    if not scored.any():
        raise PPMPError(f"{path}: the target and the response are never there at the same time.")
    seen, kept = target.where(scored), list(compress(commands, scored))
    return Comparison(path, seen.time, seen.values, kept, sampled(truth, seen.time))


def _figures(comparison: Comparison) -> dict[str, Any]:
    return {
        "path": comparison.name,
        "rms_error": comparison.rms_error,
        "within_95": comparison.within_95,
        "samples": len(comparison.time),
        "outside": sum(command.status is Status.OUTSIDE for command in comparison.commands),
    }
