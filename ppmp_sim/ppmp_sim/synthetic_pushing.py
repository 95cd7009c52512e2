"""Synthetic recordings of a person who pushes a ball on a string, in the robot's frame.

Places are along x, from where the ball hangs at rest [m].
"""

import math
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_sim.settings import Ball
from ppmp_sim.synthetic import RATE, TRACKER_NOISE

PUSHES = 5
PALM_TURN = 0.15  # toward the other hand [rad]

Recording = tuple[Array, Array, Array]
"""The time, the ball, and the right palm: its position, then its quaternion (x, y, z, w).

The palm's frame has x out of the palm and z along the fingers.
"""


@dataclass(frozen=True, eq=False)
class Swings:
    """The ball flies, is cushioned as by a spring, and flies again.

    Attributes:
        since: The time since it last left the hands [s].
        out: Its place.
        flight: How long it flies [s].
        contact: How long it is cushioned [s].
        speed: With which it arrives and leaves [m/s].
    """

    time: Array
    since: Array
    out: Array
    flight: float
    contact: float
    speed: float


def catching(ball: Ball, seed: int) -> Recording:
    """The hands reach out, have the ball's speed when it arrives, and push from the chest."""
    release, reach, relax = -0.02, 0.3, 0.1
    swings = _swings(ball, far=1.0, release=release, cushion=0.34)
    apart = np.maximum(np.minimum(swings.since, swings.flight - swings.since), 0)
    free = release + reach * np.tanh(swings.speed * apart / reach)
    free -= relax * np.sin(np.pi * apart / swings.flight) ** 4
    forward = np.where(apart > 0, np.minimum(free, swings.out), swings.out)
    flick = 0.5 * np.tanh((forward + 0.12) / 0.25)  # the wrists add a tenth to the push's speed
    return _recorded(ball, swings, forward, flick, spread=0.06, seed=seed)


def batting(ball: Ball, seed: int) -> Recording:
    """The hands follow through a little, draw back during the flight, and wait for the ball."""
    release, follow_through, draw_back = 0.06, 0.06, 0.2
    swings = _swings(ball, far=0.9, release=release, cushion=0.2)
    free = release + follow_through * np.tanh(swings.speed * swings.since / follow_through)
    free -= draw_back * np.sin(np.pi / 2 * np.minimum(swings.since / swings.flight, 1))
    pushing = swings.since > swings.flight + swings.contact / 2
    forward = np.where(pushing, swings.out, np.minimum(free, swings.out))
    return _recorded(ball, swings, forward, np.zeros(len(forward)), spread=0.045, seed=seed)


def _swings(ball: Ball, far: float, release: float, cushion: float) -> Swings:
    """It turns at ``far``, meets the hands at ``release``, and stops ``cushion`` behind that."""
    rate = math.sqrt(9.81 / (ball.string + ball.radius))
    flight = 2 * math.acos(release / far) / rate
    speed = rate * math.sqrt(far**2 - release**2)
    contact = math.pi * cushion / speed  # half a period of a spring that meets the ball's speed
    time = np.arange(0, PUSHES * (flight + contact), 1 / RATE)
    since = (time + flight / 2) % (flight + contact)
    cushioned = release - cushion * np.sin(np.pi * (since - flight) / contact)
    out = np.where(since < flight, far * np.cos(rate * (since - flight / 2)), cushioned)
    return Swings(time, since, out, flight, contact, speed)


def _recorded(
    ball: Ball, swings: Swings, forward: Array, pitch: Array, spread: float, seed: int
) -> Recording:
    """The palm is at ``forward``, tipped by ``pitch`` [rad], and ``spread`` off to its side."""
    out, length = swings.out, ball.string + ball.radius
    centre = ball.pivot + np.column_stack([out, 0 * out, -np.sqrt(length**2 - out**2)])
    normal = np.array([math.cos(PALM_TURN), math.sin(PALM_TURN), 0.0])
    palm = ball.rest - (ball.radius + 0.01) * normal - (0, spread, 0)
    palm = palm + np.outer(forward, (1, 0, 0))
    inward, ahead = math.sin(PALM_TURN / 2), math.cos(PALM_TURN / 2)
    down, level = np.sin(pitch / 2), np.cos(pitch / 2)
    turn = np.column_stack([0 - inward * down, ahead * down, inward * level, ahead * level])
    noisy = np.random.default_rng(seed).normal([centre, palm], TRACKER_NOISE)
    return swings.time, noisy[0], np.hstack([noisy[1], turn])
