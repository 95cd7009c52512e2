"""Write a model's causal response to a recorded target."""

import argparse

import numpy as np

from ppmp_bringup.commands.options import (
    add_channels,
    add_coupling,
    check_output,
    policy_settings,
    warn_of_statuses,
)
from ppmp_core.evaluation import predict
from ppmp_core.files import write_csv
from ppmp_core.policy_settings import PolicySettings
from ppmp_core.recording import Recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("recording", metavar="RECORDING")
    add_channels(parser, "target")
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT.csv", help="the file to write"
    )
    add_coupling(parser)


def run(options: argparse.Namespace) -> None:
    check_output(options.output, [options.model, options.recording])
    policy = policy_settings(options, PolicySettings()).load()
    recording = Recording(options.recording)
    target = recording.channel(options.target, "--target", like=policy.model.target_names)
    response, statuses = predict(policy, recording.time, target.values)
    warn_of_statuses(recording.path, statuses)
    rows = np.column_stack([recording.time, response]).tolist()
    write_csv(options.output, ("time", *policy.model.response_names), rows)
