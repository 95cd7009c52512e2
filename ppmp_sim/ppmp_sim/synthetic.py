"""Synthetic recordings of people doing each task, in the robot's frame."""

import math
from collections.abc import Iterator

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.demonstration import Demonstration
from ppmp_sim.reaching import DURATIONS, meeting_place, reach
from ppmp_sim.settings import Ball, Person

TRIALS_PER_PACE = 30
RATE = 30.0
GAP = 0.06
"""Between the middles of two hands that touch [m]."""

REST_DEVIATION = 0.02  # m
TRACKER_NOISE = 0.001  # m

PUSHES = 5
# Along x, from the ball's rest [m]: its far turn, and where it meets and leaves the hands.
SWING, RELEASE = 0.9, 0.06
CUSHION, FOLLOW_THROUGH = 0.2, 0.06  # how far the hands move behind and beyond that place [m]
DRAW_BACK = 0.2  # m
PALM_TURN = 0.15  # toward the other hand [rad]
PALM_SPREAD = 0.045  # m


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
            response = reach(hand, place - (GAP, 0, 0), ours)
            noisy = random.normal([glove, response], TRACKER_NOISE)
            yield Demonstration(time, noisy[0], noisy[1], f"synthetic_{pace}_{index:02}")


def ball_pushing(ball: Ball, seed: int) -> tuple[Array, Array, Array]:
    """A person cushions and pushes the ball five times.

    Returns:
        The time, the ball, and the right palm: its position, then its quaternion (x, y, z, w),
        whose frame has x out of the palm and z along the fingers.
    """
    length = ball.string + ball.radius
    rate = math.sqrt(9.81 / length)
    flight = 2 * math.acos(RELEASE / SWING) / rate
    speed = rate * math.sqrt(SWING**2 - RELEASE**2)
    contact = math.pi * CUSHION / speed  # half a period of a spring that meets the ball's speed
    time = np.arange(0, PUSHES * (flight + contact), 1 / RATE)
    since_release = (time + flight / 2) % (flight + contact)
    flying = since_release < flight
    cushioned = RELEASE - CUSHION * np.sin(np.pi * (since_release - flight) / contact)
    out = np.where(flying, SWING * np.cos(rate * (since_release - flight / 2)), cushioned)
    centre = ball.pivot + np.column_stack([out, 0 * out, -np.sqrt(length**2 - out**2)])

    # The hand follows through, draws back during the flight, and gives way as the ball arrives.
    free = RELEASE + FOLLOW_THROUGH * np.tanh(speed * since_release / FOLLOW_THROUGH)
    free -= DRAW_BACK * np.sin(np.pi / 2 * np.minimum(since_release / flight, 1))
    pushing = since_release > flight + contact / 2
    forward = np.where(pushing, out, np.minimum(free, out))
    normal = np.array([math.cos(PALM_TURN), math.sin(PALM_TURN), 0.0])
    palm = ball.rest - (ball.radius + 0.01) * normal - (0, PALM_SPREAD, 0)
    palm = palm + np.outer(forward, (1, 0, 0))
    turn = np.tile([0, 0, math.sin(PALM_TURN / 2), math.cos(PALM_TURN / 2)], (len(time), 1))
    noisy = np.random.default_rng(seed).normal([centre, palm], TRACKER_NOISE)
    return time, noisy[0], np.hstack([noisy[1], turn])
