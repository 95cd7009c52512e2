"""Synthetic recordings of two people who wave to each other, in the robot's frame."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.handovers import RATE, REST_DEVIATION, TRACKER_NOISE, reach

TRIALS = 12
PERSON_RAISES, ROBOT_RAISES = (-0.03, 0.0, 0.5), (0.1, -0.16, 0.45)
"""From where each hand rests: toward the person, to the left of that, and up [m]."""
ANSWER, DELAY = 0.8, 0.15
"""The answer has this share of the wave's size, and trails it by this long [s]."""


@dataclass(frozen=True)
class Wave:
    """Raising the hand takes ``lift`` [s], as does lowering it. ``size`` is to each side [m]."""

    lift: float
    period: float
    swings: int
    size: float

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Wave":
        lift, period, size = random.uniform((0.9, 1.2, 0.1), (1.3, 1.7, 0.14)).tolist()
        return cls(lift, period, int(random.integers(3, 5)), size)

    @property
    def duration(self) -> float:
        return 2 * self.lift + self.swings * self.period

    def path(self, rest: Array, raised: Array, sideways: Array, time: Array) -> Array:
        up = np.minimum(time, self.duration - time) / self.lift
        turns = np.clip((time - self.lift) / self.period, 0, self.swings)
        envelope = np.sin(math.pi / 2 * np.minimum(3 * np.minimum(turns, self.swings - turns), 1))
        swing = self.size * envelope * np.sin(math.tau * turns)
        return reach(rest, raised, up) + np.outer(swing, sideways)


def raised_glove(person: Person, random: np.random.Generator) -> Array:
    return random.normal(person.rest + PERSON_RAISES @ person.axes, REST_DEVIATION)


def waves(person: Person, hand: Array, seed: int) -> Iterator[Demonstration]:
    """The target is the person's glove; the response is a hand that starts from ``hand``."""
    random, left = np.random.default_rng(seed), person.axes[1]
    for index in range(TRIALS):
        wave, rest = Wave.drawn(random), random.normal(person.rest, REST_DEVIATION)
        time = np.arange(0, wave.duration + 1.0, 1 / RATE)
        glove = wave.path(rest, raised_glove(person, random), left, time - 0.3)
        raised = hand + ROBOT_RAISES @ person.axes
        response = wave.path(hand, raised, ANSWER * left, time - 0.3 - DELAY)
        noisy = random.normal([glove, response], TRACKER_NOISE)
        yield Demonstration(time, noisy[0], noisy[1], f"synthetic_{index:02}")
