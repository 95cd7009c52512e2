"""Phase: a motion's angle on its phase plane (paper, equation 7), and evenly spaced bins of it."""

import math
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.jit.compiling import compilable

HOLD_RADIUS = 0.2
"""Within this fraction of a cycle's orbit the angle is noise, and the phase is held."""

TURNING_SPEED = 0.1
"""A swing has turned once it goes the other way at this fraction of the demonstrated speed."""


class PhasePlane(NamedTuple):
    """How positions map to the plane in which the demonstrated orbit is near the unit circle.

    Attributes:
        cyclic: Whether the phase goes round, in [-π, π), or makes one stroke, in [0, π].
        axis: Unit vector along which the task progresses, shape (dimensions,).
        centre: Middle of the motion along the axis.
        scale: Half the motion's extent along the axis.
        speed: Typical peak speed along the axis [1/s times the position's unit].
        smoothing: Time constant of the velocity filter [s].
        rest: For a stroke, the scaled positions beyond which it has not begun and has ended.
        recentre: For a cycle, measure a swing smaller than demonstrated from its own middle.
    """

    cyclic: bool
    axis: Array
    centre: float
    scale: float
    speed: float
    smoothing: float
    rest: tuple[float, float]
    recentre: bool


class Tracked(NamedTuple):
    position: float
    velocity: float


class Swing(NamedTuple):
    """The last two turning points, scaled; the way it now goes; and how far it has come."""

    low: float
    high: float
    direction: float
    furthest: float


class TargetPhase(NamedTuple):
    """φ_target [rad], and what its estimate remembers."""

    angle: float
    tracked: Tracked
    swing: Swing


UNSEEN = TargetPhase(0.0, Tracked(0.0, 0.0), Swing(-1.0, 1.0, 0.0, 0.0))


@compilable
def estimate_phase(plane: PhasePlane, last: TargetPhase, dt: float, progress: float) -> TargetPhase:
    """φ_target = atan2(ẏ, -y), given the position along the plane's axis."""
    if not dt:
        last = UNSEEN
    tracked, swing = track(last.tracked, dt, progress - plane.centre, plane.smoothing), last.swing
    y, dy = tracked.position / plane.scale, tracked.velocity / plane.speed
    if not plane.cyclic:
        # The bare angle of a hand that stops midway falls to 0 or π. Lifting slow states onto an
        # arc between the two rests keeps the phase where the hand waits. Speed, not velocity,
        # makes the phase run backwards when the hand withdraws.
        start, end = plane.rest
        lifted = math.sqrt(max((y - start) * (end - y), dy * dy))
        return TargetPhase(math.atan2(lifted, -y), tracked, swing)
    if plane.recentre:  # a swing that misses the centre would never go round it
        swing = _follow_swing(swing, y, dy)
        low, high = max(swing.low, -1.0), min(swing.high, 1.0)
        size = max((high - low) / 2, 2 * TURNING_SPEED)
        y, dy = (y - (high + low) / 2) / size, dy / size
    angle = math.atan2(dy, -y) if math.hypot(y, dy) > HOLD_RADIUS else last.angle
    return TargetPhase(angle, tracked, swing)


@compilable
def track(last: Tracked, dt: float, position: float, smoothing: float) -> Tracked:
    """A critically damped filter of position and velocity, for any spacing of the samples."""
    if not dt:
        return Tracked(position, 0.0)
    memory = math.exp(-dt / smoothing)
    surprise = position - last.position - last.velocity * dt
    velocity = last.velocity + (1.0 - memory) * (1.0 - memory) * surprise / dt
    return Tracked(position - memory * memory * surprise, velocity)


@compilable
def _follow_swing(swing: Swing, y: float, dy: float) -> Swing:
    low, high, direction, furthest = swing
    if direction * (y - furthest) >= 0:
        furthest = y
    if abs(dy) > TURNING_SPEED and dy * direction <= 0:
        if direction > 0:
            high = furthest
        elif direction < 0:
            low = furthest
        direction, furthest = math.copysign(1.0, dy), y
    return Swing(min(low, y), max(high, y), direction, furthest)


class Grid:
    """``size`` nodes: round the circle from -π for a cycle, from 0 to π inclusive for a stroke."""

    def __init__(self, size: int, cyclic: bool) -> None:
        self.size, self.cyclic = size, cyclic
        self.start = -math.pi if cyclic else 0.0
        self.spacing = math.tau / size if cyclic else math.pi / (size - 1)

    @property
    def nodes(self) -> Array:
        return self.start + self.spacing * np.arange(self.size, dtype=float)

    def following(self, values: Array) -> Array:
        """Each node's next value along axis 0; after the last comes the first, or the last."""
        return np.concatenate([values[1:], values[:1] if self.cyclic else values[-1:]])

    def log_kernel(self, phases: Array, width: float) -> Array:
        """Log of a bump of ``width`` [rad] round each node (von Mises or Gaussian), per phase."""
        offset = phases[:, None] - self.nodes
        return (np.cos(offset) - 1 if self.cyclic else -0.5 * offset**2) / width**2


Place = tuple[int, int, float]
"""The node at or before a phase, the next node, and the fraction of the way between them."""


@compilable
def locate(phase: float, size: int, cyclic: bool) -> Place:
    position = (phase + math.pi) / (math.tau / size) if cyclic else phase / (math.pi / (size - 1))
    node = int(position)
    return node % size, (node + 1) % size if cyclic else min(node + 1, size - 1), position - node


@compilable
def value_at(values: Array, place: Place) -> float:
    """Interpolate a number that is given at each node."""
    here = float(values[place[0]])
    return here + place[2] * (float(values[place[1]]) - here)
