"""Compare a model's causal response with the recorded one."""

import argparse
import json
from typing import Any

import numpy as np

from ppmp_bringup.commands.options import (
    add_channels,
    add_coupling,
    complete_rows,
    policy_settings,
    warn_of_statuses,
)
from ppmp_core import Status
from ppmp_core.evaluation import predict, rms_distance
from ppmp_core.policy_settings import PolicySettings
from ppmp_core.recording import Recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("recordings", nargs="+", metavar="RECORDING")
    add_channels(parser, "target", "response")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_coupling(parser)


def run(options: argparse.Namespace) -> None:
    policy = policy_settings(options, PolicySettings()).load()
    results: list[dict[str, Any]] = []
    errors = []
    for recording in map(Recording, options.recordings):
        target = recording.channel(options.target, "--target", like=policy.model.target_names)
        truth = recording.channel(options.response, "--response", like=policy.model.response_names)
        trial = complete_rows(recording, target, truth)
        response, statuses = predict(policy, recording.time, target.values)
        warn_of_statuses(recording.path, statuses)
        errors.append(rms_distance(response[np.isin(recording.time, trial.time)], trial.response))
        results.append(
            {
                "path": recording.path,
                "rms_error": errors[-1],
                "samples": len(trial.time),
                "outside": statuses.count(Status.OUTSIDE),
            }
        )
    mean = float(np.mean(errors))
    if options.json:
        print(json.dumps({"rms_error": mean, "recordings": results}, indent=1))
        return
    print("RMS error  samples  outside  recording")
    for result in results:
        print("{rms_error:9.4f}  {samples:7}  {outside:7}  {path}".format(**result))
    print(f"{mean:9.4f}  mean of {len(errors)}, in the response's unit")
