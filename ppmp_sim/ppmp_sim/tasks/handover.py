"""A handover with a scripted person. A script yields the glove's position for each frame."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_sim.synthetic.handovers import DURATIONS, meeting_place, reach
from ppmp_sim.tasks.handover_props import Object, add_person
from ppmp_sim.tasks.task import Task

Script = Iterator[Array]

TAKER_NOTICES = 0.05
"""A taker responds once the robot's hand has moved this far [m]."""

PATIENCE = 8.0
"""The person waits this long for the robot's gripper, or for its hand to arrive [s]."""

ARRIVED = 0.015
"""A hand that moves less than this [m] in 0.4 s has arrived."""


@dataclass(frozen=True)
class Outcome:
    """One handover: the distance [m] from the robot's hand to where it should have been.

    Attributes:
        angle: From the way that the hand points to the glove [degrees], if it has an approach.
        passed: Whether the object changed hands, if there is a gripper.
    """

    name: str
    time: float
    distance: float
    angle: float | None = None
    passed: bool | None = None


class Handover(Task):
    def build(self, spec: mujoco.MjSpec) -> None:
        simulation, grips = self._settings.simulation, self._settings.grips
        self._person, self._rate = simulation.person, simulation.sensor.rate
        self._rest, self._frames = np.array(self._person.rest), 0
        self.outcomes: list[Outcome] = []
        self._object = None if grips == "none" else Object(spec, self._person, grips == "close")
        self.view = *self._person.meet, 1.8
        add_person(spec, self._person, simulation.floor)

    def reset(self) -> None:
        self._glove, self._script, self._home = self._rest, self._part(), self.hand()
        self.act()

    def act(self) -> None:
        if self._object:
            offered = self.activity in ("offering", "taking", "replaying")
            self._object.update(self.data, self._glove, self.hand(), self.gripper_closed, offered)
        if (position := next(self._script, None)) is None:
            self.finished = True
        else:
            self.target[:] = position

    def summary(self) -> dict[str, Any]:
        outcomes = [{k: v for k, v in asdict(o).items() if v is not None} for o in self.outcomes]
        strays = {"stray_grasps": self._object.strays} if self._object else {}
        return {"measure": "gap_to_glove", "outcomes": outcomes, **strays}

    def _part(self) -> Script:
        return self._give() if self._person.role == "giver" else self._take()

    def _give(self) -> Script:
        """Hand over briskly, carefully, after a feint and after a wait, again and again."""
        for manner in itertools.cycle(("brisk", "careful", "feint", "wait")):
            yield from self._until("resting", lambda: not (self._object and self._object.gripped))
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
            if self._object:
                yield from self._exchange("offering", manner, self._object)
            else:
                yield from self._hold("offering", 0.8)
                self._meet(manner)
            yield from self._move("withdrawing", self._rest, 1.0)

    def _take(self) -> Script:
        """Reach out whenever the robot does, and withdraw with the object, or when it does."""
        while True:
            yield from self._until("resting", lambda: self._out() >= TAKER_NOTICES, math.inf)
            place = meeting_place(self._person, self.random)
            yield from self._move("reaching", place, self.random.uniform(*DURATIONS["brisk"]))
            if self._object:
                yield from self._exchange("taking", "taken", self._object)
            else:
                yield from self._arrival()
                self._meet("taken")
                yield from self._until("taking", self._back_by(TAKER_NOTICES))
            yield from self._move("withdrawing", self._rest, 0.8)
            yield from self._until("resting", lambda: self._out() < TAKER_NOTICES)

    def _exchange(self, activity: str, name: str, thing: Object) -> Script:
        yield from self._until(activity, lambda: thing.gripped)
        self._meet(name, thing.passed)
        yield from self._hold(activity, 0.6)

    def _arrival(self) -> Script:
        """Until the robot's hand rests, or turns back."""
        for _ in range(round(PATIENCE / 0.4)):
            before, out = self.hand(), self._out()
            yield from self._hold("taking", 0.4)
            if np.linalg.norm(self.hand() - before) < ARRIVED or self._out() < out - ARRIVED:
                return

    def _out(self) -> float:
        """How far the robot's hand has come toward the person [m]."""
        return float((self.hand() - self._home) @ self._person.axes[0])

    def _back_by(self, distance: float) -> Callable[[], bool]:
        now = self._out()
        return lambda: self._out() < now - distance

    def _until(self, activity: str, done: Callable[[], bool], patience: float = PATIENCE) -> Script:
        began = self._frames
        while not done() and self._frames - began < patience * self._rate:
            yield from self._hold(activity, 0)

    def _meet(self, name: str, passed: bool | None = None) -> None:
        robot, gap, angle = self._settings.robot, self._glove - self.hand(), None
        if robot.approach:
            points = self.data.body(robot.hands[0]).xmat.reshape(3, 3) @ robot.approach
            angle = math.degrees(math.atan2(np.linalg.norm(np.cross(points, gap)), points @ gap))
        distance = float(np.linalg.norm(gap))
        self.outcomes.append(Outcome(name, self._frames / self._rate, distance, angle, passed))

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
