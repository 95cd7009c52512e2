"""Print how well one model tells real greetings apart, beside models that are told the greeting."""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

import ppmp
from accuracy.handover_protocol import frozen, stretched
from ppmp_core import Demonstration, Policy
from ppmp_core.fitting.evaluation import respond, rms_distance, within_95

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "greetings"
RATE, FOLDS = 30.0, 3
CONDITIONS: dict[str, Callable[[Demonstration], Demonstration]] = {
    "recorded": lambda trial: trial,
    "fast": lambda trial: stretched(trial, 0.6, RATE),
    "slow": lambda trial: stretched(trial, 1.6, RATE),
    "freeze": lambda trial: frozen(trial, RATE),
}
Trial = tuple[str, Demonstration]


def recorded(path: Path) -> Demonstration:
    """With the tracker's jumps, as a policy meets them."""
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    return Demonstration(rows[:, 0], rows[:, 1:4], rows[:, 4:7])


def scores(policy: Policy, trials: Sequence[Trial], chained: bool) -> Iterator[list[float]]:
    """For each: the error [cm]; whether it is recognised after 1 s, and halfway; the coverage."""
    now = 0.0
    policy.reset()
    for skill, trial in trials:
        time = now + trial.time - trial.time[0]
        if chained:
            commands = list(map(policy.step, time.tolist(), trial.target))
            now = time[-1] + 1 / RATE
        else:
            commands = respond(policy, time, trial.target)
        predicted = np.array([each.position for each in commands])
        yield [
            100 * rms_distance(predicted, trial.response),
            commands[round(RATE)].skill == skill,
            commands[len(commands) // 2].skill == skill,
            within_95(trial.response - predicted, (each.covariance for each in commands)),
        ]


def measure(data: Path) -> dict[str, dict[str, list[list[float]]]]:
    """By method and condition. Every third trial is left out in turn."""
    files = {each.name: sorted(each.glob("*.csv")) for each in sorted(data.glob("*/"))}
    found: dict[str, dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    for fold in range(FOLDS):
        training = {
            skill: ppmp.read(
                [path for index, path in enumerate(paths) if index % FOLDS != fold],
                target="partner",
                response="responder",
            )
            for skill, paths in files.items()
        }
        told = {skill: Policy(ppmp.fit(takes)) for skill, takes in training.items()}
        pooled = Policy(ppmp.fit([take for takes in training.values() for take in takes]))
        skilled = Policy(ppmp.fit(training))
        tests = [(skill, recorded(p)) for skill, paths in files.items() for p in paths[fold::FOLDS]]
        order = np.random.default_rng(fold).permutation(len(tests))
        for name, change in CONDITIONS.items():
            trials = [(tests[index][0], change(tests[index][1])) for index in order]
            for trial in trials:
                found["Told the greeting"][name] += scores(told[trial[0]], [trial], False)
            found["All in one portrait"][name] += scores(pooled, trials, False)
            found["With --skills"][name] += scores(skilled, trials, False)
            found["With --skills, chained"][name] += scores(skilled, trials, True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=DATA, help="a folder for each")
    warnings.simplefilter("ignore", ppmp.PPMPWarning)
    found = measure(parser.parse_args().data)
    headings = [*CONDITIONS, "mean", "right after 1 s", "by halfway", "in the 95% region"]
    print(f"| Error [cm] | {' | '.join(headings)} |\n{'|---' * (len(headings) + 1)}|")
    for method, conditions in found.items():
        means = np.array([np.mean(rows, axis=0) for rows in conditions.values()])
        error, *shares = means.mean(axis=0)
        cells = [f"{cell:.2f}" for cell in (*means[:, 0], error)]
        print(f"| {method} | {' | '.join(cells + [f'{s:.0%}' if s else '' for s in shares])} |")


if __name__ == "__main__":
    main()
