"""The step's own functions, run over a whole recording, as fitting needs them."""

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.compiling import compilable, compiled
from ppmp_core.context import Context, Given, gather
from ppmp_core.coupling import Oscillator, couple
from ppmp_core.phase import UNSEEN, PhasePlane, estimate_phase, track


def velocities(time: Array, path: Array, smoothing: float) -> Array:
    return compiled(_velocities)(_intervals(time), np.array(path, float), smoothing)


def phases(plane: PhasePlane, time: Array, positions: Array) -> Array:
    """φ_target at each sample of a motion of shape (samples, dimensions)."""
    return compiled(_phases)(plane, _intervals(time), positions @ plane.axis)


def robot_phases(oscillator: Oscillator, time: Array, target_phases: Array) -> Array:
    return compiled(_robot_phases)(oscillator, _intervals(time), target_phases)


def contexts(context: Context, plane: PhasePlane, time: Array, positions: Array) -> Array:
    if context.blocks == 1:
        return positions
    points = np.array(positions, float, order="C")
    return np.array(compiled(_contexts)(context, plane, _intervals(time), points))


def _intervals(time: Array) -> Array:
    return time - np.concatenate([time[:1], time[:-1]])


@compilable
def _velocities(intervals: Array, path: Array, smoothing: float) -> Array:
    found, last = np.empty(len(path)), UNSEEN.tracked
    for index in range(len(path)):
        last = track(last, float(intervals[index]), float(path[index]), smoothing)
        found[index] = last.velocity
    return found


@compilable
def _phases(plane: PhasePlane, intervals: Array, path: Array) -> Array:
    found, last = np.empty(len(path)), UNSEEN
    for index in range(len(path)):
        last = estimate_phase(plane, last, float(intervals[index]), float(path[index]))
        found[index] = last.angle
    return found


@compilable
def _robot_phases(oscillator: Oscillator, intervals: Array, followed: Array) -> Array:
    found, last = np.empty(len(followed)), 0.0
    for index in range(len(followed)):
        last = couple(oscillator, last, float(intervals[index]), float(followed[index]))
        found[index] = last
    return found


@compilable
def _contexts(context: Context, plane: PhasePlane, intervals: Array, points: Array) -> list[Array]:
    found, last = [], Given(points[0], 0.0)
    for index in range(len(points)):
        last = gather(context, plane, last, float(intervals[index]), points[index])
        found.append(last.values)
    return found
