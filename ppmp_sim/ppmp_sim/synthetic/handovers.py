"""Synthetic recordings of handovers, in the robot's frame."""

from collections.abc import Iterator

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.reaching import DURATIONS, meeting_place, reach

TRIALS_PER_PACE = 30
RATE = 30.0
GAP = 0.06
"""Between the middles of two hands that touch [m]."""

REST_DEVIATION = 0.02  # m
TRACKER_NOISE = 0.001  # m


def handovers(person: Person, hand: Array, seed: int) -> Iterator[Demonstration]:
    """The target is the person's glove; the response is a hand that starts from ``hand``."""
    random = np.random.default_rng(seed)
    for pace, durations in DURATIONS.items():
        for index in range(TRIALS_PER_PACE):
            duration = random.uniform(*durations)
            time = np.arange(0, duration + 1.0, 1 / RATE)
            leader = (time - 0.2) / duration
            reaction, arrival = random.uniform(0.05, 0.2), random.uniform(0.95, 1.1)
            follower = (leader - reaction) / (arrival - reaction)
            theirs, ours = (leader, follower) if person.role == "giver" else (follower, leader)
            place = meeting_place(person, random)
            glove = reach(random.normal(person.rest, REST_DEVIATION), place, theirs)
            response = reach(hand, place - GAP * person.axes[0], ours)
            noisy = random.normal([glove, response], TRACKER_NOISE)
            yield Demonstration(time, noisy[0], noisy[1], f"synthetic_{pace}_{index:02}")
