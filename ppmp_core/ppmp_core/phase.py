"""The phase of a motion as an angle on its phase plane (paper, equation 7), estimated causally."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ppmp_core.base.arrays import Array

HOLD_RADIUS = 0.2
"""Within this fraction of a cycle's orbit the angle is noise, and the phase is held."""

TURNING_SPEED = 0.1
"""A swing has turned once it goes the other way at this fraction of the demonstrated speed."""


@dataclass(frozen=True, eq=False)
class PhasePlane:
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


class VelocityFilter:
    """A critically damped position and velocity tracker, for any spacing of the samples."""

    def __init__(self, smoothing: float) -> None:
        self._smoothing = smoothing
        self._position = math.nan
        self._velocity = 0.0

    def update(self, dt: float, position: float) -> tuple[float, float]:
        """Take a sample ``dt`` after the last (ignored at first); return position and velocity."""
        if math.isnan(self._position):
            self._position = position
        else:
            memory = math.exp(-dt / self._smoothing)
            surprise = position - self._position - self._velocity * dt
            self._position = position - memory * memory * surprise
            self._velocity += (1.0 - memory) * (1.0 - memory) * surprise / dt
        return self._position, self._velocity


class Swing:
    """The last two turning points. A swing that misses the centre would never go round it."""

    def __init__(self) -> None:
        self._low, self._high = -1.0, 1.0
        self._direction, self._furthest = 0.0, 0.0

    def rescale(self, y: float, dy: float) -> tuple[float, float]:
        """The state relative to this swing, where that is within the demonstrated one."""
        if self._direction * (y - self._furthest) >= 0:
            self._furthest = y
        if abs(dy) > TURNING_SPEED and dy * self._direction <= 0:
            if self._direction > 0:
                self._high = self._furthest
            elif self._direction < 0:
                self._low = self._furthest
            self._direction, self._furthest = math.copysign(1.0, dy), y
        self._low, self._high = min(self._low, y), max(self._high, y)
        low, high = max(self._low, -1.0), min(self._high, 1.0)
        size = max((high - low) / 2, 2 * TURNING_SPEED)
        return (y - (high + low) / 2) / size, dy / size


class PhaseEstimator:
    """φ_target from the samples seen so far."""

    def __init__(self, plane: PhasePlane) -> None:
        self._plane = plane
        self._filter = VelocityFilter(plane.smoothing)
        self._swing = Swing() if plane.recentre else None
        self._phase = 0.0

    def update(self, dt: float, progress: float) -> float:
        """Return the phase, given the position along the plane's axis ``dt`` after the last."""
        plane = self._plane
        position, velocity = self._filter.update(dt, progress - plane.centre)
        y, dy = position / plane.scale, velocity / plane.speed
        if plane.cyclic:
            if self._swing:
                y, dy = self._swing.rescale(y, dy)
            if math.hypot(y, dy) > HOLD_RADIUS:
                self._phase = math.atan2(dy, -y)
        else:
            # The bare angle of a hand that stops midway falls to 0 or π. Lifting slow states onto
            # an arc between the two rests keeps the phase where the hand waits. Speed, not
            # velocity, makes the phase run backwards when the hand withdraws.
            start, end = plane.rest
            arc, speed = (y - start) * (end - y), dy * dy
            self._phase = math.atan2(math.sqrt(arc if arc > speed else speed), -y)
        return self._phase


def intervals(time: Array) -> Sequence[float]:
    """The time since the previous sample, for each sample; 0 for the first."""
    return np.diff(time, prepend=time[0]).tolist()


def phases(plane: PhasePlane, time: Array, positions: Array) -> Array:
    """The causal phase at each sample of a motion of shape (samples, dimensions)."""
    update = PhaseEstimator(plane).update
    return np.array(list(map(update, intervals(time), (positions @ plane.axis).tolist())))
