"""The evaluation protocol of the KTH handover recordings, as their SOURCE.txt states it."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ppmp_core import Demonstration
from ppmp_core.fitting.demonstration import resample
from ppmp_core.recordings.cleaning.repair import paired
from ppmp_core.recordings.recording import Recording

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "handover"
RATE = 24.0
TRAINING_TRIALS = 30


def split(pair: Path) -> tuple[list[Path], list[Path]]:
    """A pair's training and test files: every third is a test, 30 of the rest train."""
    trials = sorted(pair.glob("trial*.csv"))
    rest = [trial for index, trial in enumerate(trials) if index % 3]
    evenly = np.linspace(0, len(rest) - 1, TRAINING_TRIALS).round().astype(int)
    return [rest[index] for index in evenly], trials[::3]


def read(path: Path) -> Demonstration:
    recording = Recording(path)
    return paired(
        path.name, recording.channel("giver", "--target"), recording.channel("taker", "--response")
    )


def stretched(trial: Demonstration, factor: float, rate: float = RATE) -> Demonstration:
    count = round(np.ptp(trial.time) * factor * rate) + 1
    at = np.linspace(trial.time[0], trial.time[-1], count)
    target, response = (resample(trial.time, part, at) for part in (trial.target, trial.response))
    return Demonstration(np.arange(count) / rate, target, response)


def frozen(trial: Demonstration, rate: float = RATE) -> Demonstration:
    """Both hands held for 1 s at the middle row."""
    middle = len(trial.time) // 2
    rows = np.insert(np.arange(len(trial.time)), middle, [middle] * round(rate))
    return Demonstration(np.arange(len(rows)) / rate, trial.target[rows], trial.response[rows])


def late(trial: Demonstration) -> Demonstration:
    """The taker delayed by 0.5 s, with the ends held."""
    delay = round(0.5 * RATE)
    target = np.pad(trial.target, ((0, delay), (0, 0)), mode="edge")
    response = np.pad(trial.response, ((delay, 0), (0, 0)), mode="edge")
    return Demonstration(np.arange(len(target)) / RATE, target, response)


def with_jumps(random: np.random.Generator, trial: Demonstration) -> Demonstration:
    """Not part of the protocol: about once a second, the giver is 10 cm off for 1 to 4 samples."""
    target = trial.target.copy()
    for start in np.flatnonzero(random.random(len(target)) < 1 / RATE):
        direction = random.normal(size=3)
        target[start : start + random.integers(1, 5)] += 0.1 * direction / np.linalg.norm(direction)
    return Demonstration(trial.time, target, trial.response)


CONDITIONS: dict[str, Callable[[Demonstration], Demonstration]] = {
    "recorded": lambda trial: trial,
    "fast": lambda trial: stretched(trial, 0.6),
    "slow": lambda trial: stretched(trial, 1.6),
    "freeze": frozen,
    "late": late,
}
