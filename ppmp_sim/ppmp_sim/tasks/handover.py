"""The robot's partner. Each script yields the glove's position, one camera frame at a time."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.fitting.demonstration import Demonstration, resample
from ppmp_core.fitting.evaluation import rms_distance
from ppmp_core.recordings.recording import Recording, expand_folders
from ppmp_core.recordings.repairs.repair import paired
from ppmp_sim.settings import Replay, SimSettings
from ppmp_sim.synthetic.reaching import DURATIONS, meeting_place, reach

Script = Iterator[Array]

TAKER_NOTICES = 0.05
"""A taker responds once the robot's hand has moved this far [m]."""


@dataclass(frozen=True)
class Outcome:
    """One handover: the distance [m] from the robot's hand to where it should have been."""

    name: str
    time: float
    distance: float


def read_trials(replay: Replay) -> list[Demonstration]:
    """The recordings to replay, in the robot's frame."""
    trials = []
    for path in expand_folders(replay.recordings):
        recording = Recording(path)
        target = recording.channel(replay.target, "--target", like=tuple("xyz"))
        response = recording.channel(replay.response, "--response", like=tuple("xyz"))
        trial = paired(path, target, response)
        glove, hand = map(replay.placement.apply, (trial.target, trial.response))
        trials.append(Demonstration(trial.time, glove, hand, Path(path).name))
    return trials


class Partner:
    """Moves ``target`` in place. ``activity`` and ``outcomes`` tell of its doings."""

    def __init__(self, settings: SimSettings, target: Array, hand: Callable[[], Array]) -> None:
        self._person, self._hand = settings.simulation.person, hand
        self._rate = settings.simulation.sensor.rate
        self._random = np.random.default_rng([settings.seed, 0])
        self._trials = read_trials(settings.replay)
        self._rest = np.array(self._person.rest)
        self._frames = 0
        self.target = target
        self.activity = "resting"
        self.outcomes: list[Outcome] = []
        self.restart()

    @property
    def count(self) -> int:
        return len(self.outcomes)

    def restart(self) -> None:
        self._glove = self._rest
        if self._trials:
            self._script = self._replay(self._trials)
        else:
            self._script = self._give() if self._person.role == "giver" else self._take()
        self.act()

    def act(self) -> bool:
        """Move on by one frame; False once the script has ended."""
        position = next(self._script, None)
        if position is not None:
            self.target[:] = position
        return position is not None

    def summary(self) -> dict[str, Any]:
        return {
            "measure": "rms_to_recording" if self._trials else "gap_to_glove",
            "outcomes": [asdict(outcome) for outcome in self.outcomes],
        }

    def _give(self) -> Script:
        """Hand over briskly, carefully, after a feint and after a wait, again and again."""
        for manner in itertools.cycle(("brisk", "careful", "feint", "wait")):
            yield from self._hold("resting", 0.6)
            place = meeting_place(self._person, self._random)
            part_way = self._rest + self._random.uniform(0.45, 0.6) * (place - self._rest)
            if manner == "feint":
                yield from self._move("feinting", part_way, 0.6)
                yield from self._move("withdrawing", self._rest, 0.6)
                yield from self._hold("resting", 0.6)
            elif manner == "wait":
                yield from self._move("reaching", part_way, 0.8)
                yield from self._hold("waiting", 1.5)
            durations = DURATIONS.get(manner, DURATIONS["brisk"])
            yield from self._move("reaching", place, self._random.uniform(*durations))
            yield from self._hold("offering", 0.8)
            self._score(manner, float(np.linalg.norm(self._hand() - self._glove)))
            yield from self._move("withdrawing", self._rest, 1.0)

    def _take(self) -> Script:
        """Reach out whenever the robot does, and withdraw when it does."""
        home = self._hand()
        while True:
            while self._hand()[0] < home[0] + TAKER_NOTICES:
                yield from self._hold("resting", 0)
            place = meeting_place(self._person, self._random)
            yield from self._move("reaching", place, self._random.uniform(*DURATIONS["brisk"]))
            yield from self._hold("taking", 0.8)
            met = self._hand()
            self._score("taken", float(np.linalg.norm(met - self._glove)))
            while self._hand()[0] > met[0] - TAKER_NOTICES:
                yield from self._hold("taking", 0)
            yield from self._move("withdrawing", self._rest, 0.8)
            yield from self._hold("resting", 1.0)

    def _replay(self, trials: Sequence[Demonstration]) -> Script:
        """Play each trial once, from rest at its first position, and score the whole of it."""
        self._glove = trials[0].target[0]
        for trial in trials:
            yield from self._move("withdrawing", trial.target[0], 0.8)
            yield from self._hold("resting", 0.5)
            at = np.arange(trial.time[0], trial.time[-1], 1 / self._rate)
            hands = []
            for position in resample(trial.time, trial.target, at):
                hands.append(self._hand())
                yield from self._play("replaying", position[None])
            recorded = resample(trial.time, trial.response, at)
            self._score(trial.name, rms_distance(np.array(hands), recorded))

    def _move(self, activity: str, goal: Array, duration: float) -> Script:
        frames = max(round(duration * self._rate), 1)
        return self._play(activity, reach(self._glove, goal, np.arange(1, frames + 1.0) / frames))

    def _hold(self, activity: str, duration: float) -> Script:
        return self._move(activity, self._glove, duration)

    def _play(self, activity: str, path: Array) -> Script:
        self.activity = activity
        for position in path:
            self._glove = position
            yield position
            self._frames += 1

    def _score(self, name: str, distance: float) -> None:
        self.outcomes.append(Outcome(name, self._frames / self._rate, distance))
