"""Compare a model's causal response with the recorded one."""

import argparse
import json
from statistics import mean
from typing import Any

from ppmp_bringup.commands.options import add_channels, add_coupling, add_reading, policy_settings
from ppmp_bringup.commands.predict import respond_to
from ppmp_bringup.console import printable
from ppmp_core import PPMPError, Status
from ppmp_core.evaluation import Comparison
from ppmp_core.policy_settings import PolicySettings
from ppmp_core.recordings.recording import Recording, expand_folders
from ppmp_core.recordings.repair import known_at, sampled


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("recordings", nargs="+", metavar="RECORDING")
    add_channels(parser, "target", "response")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading(parser, images=True)
    add_coupling(parser)


def run(options: argparse.Namespace) -> None:
    policy = policy_settings(options, PolicySettings()).load()
    comparisons = []
    for path in expand_folders(options.recordings):
        recording = Recording(path, options.rate, options.unit)
        truth = recording.channel(options.response, "--response", policy.model.response_names)
        target, commands = respond_to(policy, recording, options)
        scored = known_at(truth, target.time) & [command.usable for command in commands]
        if not scored.any():
            raise PPMPError(
                f"{path}: the target and the response are never there at the same time."
            )
        kept = [command for command, keep in zip(commands, scored, strict=True) if keep]
        time = target.time[scored]
        comparisons.append(
            Comparison(path, time, target.values[scored], kept, sampled(truth, time))
        )

    results: list[dict[str, Any]] = [
        {
            "path": each.name,
            "rms_error": each.rms_error,
            "within_95": each.within_95,
            "samples": len(each.time),
            "outside": sum(command.status is Status.OUTSIDE for command in each.commands),
        }
        for each in comparisons
    ]
    means = {name: mean(result[name] for result in results) for name in ("rms_error", "within_95")}
    if options.json:
        print(json.dumps(means | {"recordings": results}, indent=1))
        return
    print("RMS error  in 95% region  samples  outside  recording")
    for result in results:
        print(
            printable(
                "{rms_error:9.4f}  {within_95:13.0%}  {samples:7}  {outside:7}  {path}".format(
                    **result
                )
            )
        )
    print(
        "{rms_error:9.4f}  {within_95:13.0%}  mean of {0}, in the response's unit".format(
            len(results), **means
        )
    )
