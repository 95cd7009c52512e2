"""A handover in which the glove plays a person's recorded motion."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ppmp_core.errors import PPMPError
from ppmp_core.fitting.demonstration import Demonstration, resample
from ppmp_core.fitting.evaluation import rms_distance
from ppmp_core.recordings.cleaning.repair import paired
from ppmp_core.recordings.recording import Recording, expand_folders
from ppmp_sim.settings import Replay
from ppmp_sim.tasks.handover import Handover, Script


def read_trials(replay: Replay) -> list[Demonstration]:
    """The recordings to replay, in the robot's frame."""
    trials = []
    files = map(Recording, expand_folders(replay.recordings))
    for recording in (take for file in files for take in file.takes()):
        target = recording.channel(replay.target, "--target", like=tuple("xyz"))
        response = recording.channel(replay.response, "--response", like=tuple("xyz"))
        trial = paired(recording.path, target, response)
        glove, hand = map(replay.placement.apply, (trial.target, trial.response))
        trials.append(Demonstration(trial.time, glove, hand, Path(recording.path).name))
    return trials


class Replaying(Handover):
    """Plays each trial once, in order; or if ``endless``, shuffled by the seed again and again."""

    def __init__(self, trials: Sequence[Demonstration], endless: bool) -> None:
        self._trials, self._endless = trials, endless
        self._squares: list[float] = []

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"measure": "rms_to_recording"}

    def error(self) -> float:
        """From the robot's hand to the recorded one, RMS over all that was played [m]."""
        if not self._squares:
            raise PPMPError(
                "a roll-out ends before its first replayed demonstration begins. Raise "
                "learning.seconds or --seconds."
            )
        return float(np.sqrt(np.mean(self._squares)))

    def _part(self) -> Script:
        """Each trial starts from rest at its first position, and the whole of it is scored."""
        for number, trial in enumerate(self._order()):
            self._glove = self._glove if number else trial.target[0]
            yield from self._move("withdrawing", trial.target[0], 0.8)
            yield from self._hold("resting", 0.5)
            at = np.arange(trial.time[0], trial.time[-1], 1 / self._rate)
            recorded, hands = resample(trial.time, trial.response, at), []
            for glove, wanted in zip(resample(trial.time, trial.target, at), recorded, strict=True):
                hands.append(self.hand())
                self._squares.append(float(((hands[-1] - wanted) ** 2).sum()))
                yield from self._play("replaying", glove[None])
            self._score(trial.name, rms_distance(np.array(hands), recorded))

    def _order(self) -> Iterator[Demonstration]:
        while self._endless:
            yield from (self._trials[i] for i in self.random.permutation(len(self._trials)))
        yield from self._trials
