"""The phase of a motion as an angle on its phase plane (paper, equation 7), estimated causally."""

import math
from typing import NamedTuple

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
