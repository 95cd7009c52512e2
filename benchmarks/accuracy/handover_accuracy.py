"""Print the error of PPMP and of a linear map on real handovers, in five conditions."""

import argparse
import io
import math
import tempfile
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np

from accuracy.handover_protocol import CONDITIONS, DATA, late, read, split, with_jumps
from ppmp.commands.cli import main as command
from ppmp_core import Demonstration, Model, Policy, load_model
from ppmp_core.arrays import Array
from ppmp_core.fitting.evaluation import predict, respond, rms_distance, within_95
from ppmp_core.io.files import write_csv

Predictor = Callable[[Array, Array], Array]
Method = Callable[[Sequence[Demonstration]], Predictor]


def linear_map(training: Sequence[Demonstration]) -> Predictor:
    def design(target: Array) -> Array:
        return np.column_stack([target, np.ones(len(target))])

    inputs = np.vstack([design(trial.target) for trial in training])
    outputs = np.vstack([trial.response for trial in training])
    weights = np.linalg.lstsq(inputs, outputs, rcond=None)[0]
    return lambda time, target: design(target) @ weights


def fitted(training: Sequence[Demonstration], plain: bool = False) -> Model:
    """Through files and the command, so that its repairs and its defaults count."""
    names = ["time", *(f"{hand}_{axis}" for hand in ("giver", "taker") for axis in "xyz")]
    with tempfile.TemporaryDirectory() as folder, io.StringIO() as said:
        for index, trial in enumerate(training):
            rows = np.column_stack([trial.time, trial.target, trial.response]).tolist()
            write_csv(f"{folder}/{index:03}.csv", names, rows)
        options = ["--target", "giver", "--response", "taker", *["--plain"] * plain]
        with redirect_stdout(said), redirect_stderr(said):
            command(["fit", folder, *options, "-o", f"{folder}/model.ppmp"])
        return load_model(f"{folder}/model.ppmp")


def ppmp(training: Sequence[Demonstration], plain: bool = False, **constants: float) -> Predictor:
    policy = Policy(fitted(training, plain), **constants)
    return lambda time, target: predict(policy, time, target)[0]


METHODS: dict[str, Method] = {
    "Linear map": linear_map,
    "PPMP, plain, with the published K = 30 and α = -65°": partial(
        ppmp, plain=True, shift=math.radians(-65)
    ),
    "PPMP, plain": partial(ppmp, plain=True),
    "PPMP": ppmp,
}


def coverage(pairs: Sequence[Path]) -> float:
    """The share of test samples, as recorded, whose truth is within the predicted 95% region."""
    shares, samples = [], []
    for pair in pairs:
        training, tests = ([read(path) for path in paths] for paths in split(pair))
        policy = Policy(fitted(training))
        for test in tests:
            commands = respond(policy, test.time, test.target)
            misses = test.response - np.array([each.position for each in commands])
            shares.append(within_95(misses, (each.covariance for each in commands)))
            samples.append(len(commands))
    return float(np.average(shares, weights=samples))


def errors(method: Method, pairs: Sequence[Path], jumpy: bool = False) -> dict[str, float]:
    """Per condition, the mean over all test trials of the RMS distance [m]."""
    found: dict[str, list[float]] = {name: [] for name in CONDITIONS}
    flaw = partial(with_jumps, np.random.default_rng(0)) if jumpy else lambda trial: trial
    for pair in pairs:
        training, tests = ([read(path) for path in paths] for paths in split(pair))
        on_time = method([flaw(trial) for trial in training])
        delayed = method([flaw(late(trial)) for trial in training])
        for name, change in CONDITIONS.items():
            predictor = delayed if change is late else on_time
            for trial in map(flaw, map(change, tests)):
                predicted = predictor(trial.time, trial.target)
                found[name].append(rms_distance(predicted, trial.response))
    return {name: float(np.mean(values)) for name, values in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=DATA, help="folder of pairNN folders")
    data = parser.parse_args().data
    pairs = sorted(data.glob("pair*"))
    if not pairs:
        parser.error(f"{data} holds no pairNN folders")
    print(f"| Error [cm], {len(pairs)} pairs | {' | '.join(CONDITIONS)} | mean |")
    print("|---" * (len(CONDITIONS) + 2) + "|")
    runs = [(name, method, False) for name, method in METHODS.items()]
    runs += [
        (f"With synthetic jumps: {name}", METHODS[name], True) for name in ("Linear map", "PPMP")
    ]
    for name, method, jumpy in runs:
        row = [100 * error for error in errors(method, pairs, jumpy).values()]
        print(f"| {name} | {' | '.join(f'{cell:.2f}' for cell in [*row, np.mean(row)])} |")
    print(f"\nWithin PPMP's 95% region: {100 * coverage(pairs):.1f}% of the recorded test samples.")


if __name__ == "__main__":
    main()
