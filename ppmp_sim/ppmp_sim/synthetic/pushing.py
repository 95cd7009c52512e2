"""Synthetic recordings of a person who pushes a ball on a string, in the robot's frame.

Places are along x, from where the ball hangs at rest [m].
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator, make_interp_spline
from scipy.spatial.transform import Rotation

from ppmp_core.arrays import Array
from ppmp_sim.settings import Ball
from ppmp_sim.synthetic.handovers import RATE, TRACKER_NOISE

PUSHES = 5

CARRY = (
    (0.0, 0.2, 0.29, 0.36, 0.43, 0.49, 0.55, 0.62, 0.69, 0.78, 1.0),
    (0.238, 0.252, 0.175, -0.081, -0.355, -0.44, -0.343, -0.022, 0.246, 0.255, 0.238),
)
"""Shares of a swing, from the ball's far end; and the catching palm's place at each."""

CUP = {
    -0.42: (-0.092, 0.074, 0.67, 0.26, 1.38),
    -0.08: (-0.079, 0.035, 1.07, 0.41, 1.21),
    0.25: (-0.092, 0.056, 1.53, 0.0, 1.25),
}
"""That palm's y, z, roll, pitch and yaw, at three places."""

Recording = tuple[Array, Array, Array]
"""The time, the ball, and the right palm: its position, then its quaternion (x, y, z, w).

The palm's frame has x out of the palm and z along the fingers.
"""
_Triple = Sequence[Array | float]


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
    """Cupped hands give way with the ball, squeeze it lightly, and carry it back out.

    Flat palms would let it bounce several times. These take an equilibrium path, which presses into
    the ball. ``CARRY`` and ``CUP`` were found by a search in simulation, for the shipped robot.
    """
    swings = _swings(ball, far=1.0, release=-0.01, cushion=0.42)
    forward = PchipInterpolator(*CARRY)(swings.time / (swings.flight + swings.contact) % 1)
    across, height, *rpy = make_interp_spline(list(CUP), list(CUP.values()), k=2)(forward).T
    return _recorded(ball, swings, (forward, across, height), rpy, seed)


def batting(ball: Ball, seed: int) -> Recording:
    """The hands follow through a little, draw back during the flight, and wait for the ball."""
    release, follow_through, draw_back = 0.06, 0.06, 0.2
    swings = _swings(ball, far=0.9, release=release, cushion=0.2)
    free = release + follow_through * np.tanh(swings.speed * swings.since / follow_through)
    free -= draw_back * np.sin(np.pi / 2 * np.minimum(swings.since / swings.flight, 1))
    pushing = swings.since > swings.flight + swings.contact / 2
    forward = np.where(pushing, swings.out, np.minimum(free, swings.out))
    yaw, behind = 0.15, ball.radius + 0.01
    palm = forward - behind * math.cos(yaw), -0.045 - behind * math.sin(yaw), 0.0
    return _recorded(ball, swings, palm, (0.0, 0.0, yaw), seed)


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


def _recorded(ball: Ball, swings: Swings, offset: _Triple, rpy: _Triple, seed: int) -> Recording:
    """The palm is ``offset`` from the ball at rest, and turned by ``rpy``."""
    out, length = swings.out, ball.string + ball.radius
    centre = ball.pivot + np.column_stack([out, 0 * out, -np.sqrt(length**2 - out**2)])
    palm = ball.rest + np.column_stack(np.broadcast_arrays(*offset))
    angles = np.column_stack(np.broadcast_arrays(*rpy, out)[:3])
    quaternions = Rotation.from_euler("xyz", angles).as_quat()
    noisy = np.random.default_rng(seed).normal([centre, palm], TRACKER_NOISE)
    return swings.time, noisy[0], np.hstack([noisy[1], quaternions])
