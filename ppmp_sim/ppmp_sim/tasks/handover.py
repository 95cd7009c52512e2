"""A handover with a scripted person. A script yields the glove's position for each frame."""

import itertools
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_sim.props import CAPSULE, SKIN, decorate
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.reaching import DURATIONS, meeting_place, reach
from ppmp_sim.tasks.task import Task

Script = Iterator[Array]

_CLOTHES = (0.32, 0.34, 0.42, 1.0)

TAKER_NOTICES = 0.05
"""A taker responds once the robot's hand has moved this far [m]."""


@dataclass(frozen=True)
class Outcome:
    """One handover: the distance [m] from the robot's hand to where it should have been."""

    name: str
    time: float
    distance: float


class Handover(Task):
    def build(self, spec: mujoco.MjSpec) -> None:
        simulation = self._settings.simulation
        self._person, self._rate = simulation.person, simulation.sensor.rate
        self._rest, self._frames = np.array(self._person.rest), 0
        self.outcomes: list[Outcome] = []
        self.view = *self._person.meet, 1.9
        _add_person(spec, self._person)

    def reset(self) -> None:
        self._glove, self._script = self._rest, self._part()
        self.act()

    def act(self) -> None:
        if (position := next(self._script, None)) is None:
            self.finished = True
        else:
            self.target[:] = position

    def summary(self) -> dict[str, Any]:
        return {"measure": "gap_to_glove", "outcomes": list(map(asdict, self.outcomes))}

    def _part(self) -> Script:
        return self._give() if self._person.role == "giver" else self._take()

    def _give(self) -> Script:
        """Hand over briskly, carefully, after a feint and after a wait, again and again."""
        for manner in itertools.cycle(("brisk", "careful", "feint", "wait")):
            yield from self._hold("resting", 0.6)
            place = meeting_place(self._person, self.random)
            part_way = self._rest + self.random.uniform(0.45, 0.6) * (place - self._rest)
            if manner == "feint":
                yield from self._move("feinting", part_way, 0.6)
                yield from self._move("withdrawing", self._rest, 0.6)
                yield from self._hold("resting", 0.6)
            elif manner == "wait":
                yield from self._move("reaching", part_way, 0.8)
                yield from self._hold("waiting", 1.5)
            durations = DURATIONS.get(manner, DURATIONS["brisk"])
            yield from self._move("reaching", place, self.random.uniform(*durations))
            yield from self._hold("offering", 0.8)
            self._score(manner, float(np.linalg.norm(self.hand() - self._glove)))
            yield from self._move("withdrawing", self._rest, 1.0)

    def _take(self) -> Script:
        """Reach out whenever the robot does, and withdraw when it does."""
        home = self.hand()
        while True:
            while self.hand()[0] < home[0] + TAKER_NOTICES:
                yield from self._hold("resting", 0)
            place = meeting_place(self._person, self.random)
            yield from self._move("reaching", place, self.random.uniform(*DURATIONS["brisk"]))
            yield from self._hold("taking", 0.8)
            met = self.hand()
            self._score("taken", float(np.linalg.norm(met - self._glove)))
            while self.hand()[0] > met[0] - TAKER_NOTICES:
                yield from self._hold("taking", 0)
            yield from self._move("withdrawing", self._rest, 0.8)
            yield from self._hold("resting", 1.0)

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


def _add_person(spec: mujoco.MjSpec, person: Person) -> None:
    world = spec.worldbody
    x, y, z = person.rest
    x, y = x + 0.2, y - 0.15
    trunk = (x, y, 0.2, x, y, z + 0.35)
    decorate(world, type=CAPSULE, size=(0.14, 0, 0), fromto=trunk, rgba=_CLOTHES)
    decorate(world, size=(0.1, 0, 0), pos=(x, y, z + 0.62), rgba=SKIN)
    glove = world.add_body(name="target", mocap=True, pos=person.rest)
    decorate(glove, size=(person.glove_radius, 0, 0), rgba=(*person.glove_rgb, 1))
    forearm = (0.05, 0, 0, 0.33, 0, 0.04)
    decorate(glove, type=CAPSULE, size=(0.028, 0, 0), fromto=forearm, rgba=SKIN)
