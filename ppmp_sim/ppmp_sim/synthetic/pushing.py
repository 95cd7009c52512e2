"""Synthetic recordings of a person who pushes a ball on a string, in the robot's frame.

Places are along x, from where the ball hangs at rest [m].
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ppmp_core.arrays import Array
from ppmp_sim.settings import Ball
from ppmp_sim.synthetic.handovers import RATE, TRACKER_NOISE

PUSHES = 5

Recording = tuple[Array, Array, Array]
"""The time, the ball, and the right palm: its position, then its quaternion (x, y, z, w).

The palm's frame has x out of the palm and z along the fingers.
"""
_Triple = tuple[Array, float, Array | float]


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
    release, reach, relax = -0.02, 0.32, 0.06
    swings = _swings(ball, far=1.0, release=release, cushion=0.355)
    apart = np.maximum(np.minimum(swings.since, swings.flight - swings.since), 0)
    free = release + reach * np.tanh(swings.speed * apart / reach)
    free -= relax * np.sin(np.pi * apart / swings.flight) ** 4
    forward = np.where(apart > 0, np.minimum(free, swings.out), swings.out)
    height = 0.25 * (forward + 0.04) ** 2 - 0.005  # with the ball's arc
    # The wrists add a tenth to the push's speed. Palms that lean further back would pop the ball
    # over them, and palms that face each other more would knock it from side to side.
    flick = 0.22 + 0.35 * np.tanh((forward + 0.08) / 0.15)
    return _recorded(ball, swings, (forward, -0.082, height), (-0.11, flick, 0.035), seed)


def batting(ball: Ball, seed: int) -> Recording:
    """The hands follow through a little, draw back during the flight, and wait for the ball."""
    release, follow_through, draw_back = 0.06, 0.06, 0.2
    swings = _swings(ball, far=0.9, release=release, cushion=0.2)
    free = release + follow_through * np.tanh(swings.speed * swings.since / follow_through)
    free -= draw_back * np.sin(np.pi / 2 * np.minimum(swings.since / swings.flight, 1))
    pushing = swings.since > swings.flight + swings.contact / 2
    forward = np.where(pushing, swings.out, np.minimum(free, swings.out))
    return _recorded(ball, swings, (forward, -0.045, 0.0), (0.0, 0.0, 0.15), seed)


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
    ball: Ball, swings: Swings, offset: _Triple, rpy: tuple[float, Array | float, float], seed: int
) -> Recording:
    """The palm is ``offset`` from where it would touch the ball at rest, and turned by ``rpy``."""
    out, length = swings.out, ball.string + ball.radius
    centre = ball.pivot + np.column_stack([out, 0 * out, -np.sqrt(length**2 - out**2)])
    normal = np.array([math.cos(rpy[2]), math.sin(rpy[2]), 0.0])
    palm = ball.rest - (ball.radius + 0.01) * normal + np.column_stack(np.broadcast_arrays(*offset))
    angles = np.column_stack(np.broadcast_arrays(*rpy, out)[:3])
    quaternions = Rotation.from_euler("xyz", angles).as_quat()
    noisy = np.random.default_rng(seed).normal([centre, palm], TRACKER_NOISE)
    return swings.time, noisy[0], np.hstack([noisy[1], quaternions])
