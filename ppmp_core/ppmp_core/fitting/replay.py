"""The step's own functions, run over a whole recording, as fitting needs them."""

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.features import Context, Given, gather, nothing_given
from ppmp_core.extensions.recognition import Stride, stride_on
from ppmp_core.extensions.via_points import NOT_BEGUN, Passed, ViaPoints, pass_by
from ppmp_core.jit.compiling import compilable, compiled
from ppmp_core.method.coupling import Oscillator, couple
from ppmp_core.method.phase import UNSEEN, PhasePlane, estimate_phase, track


def velocities(time: Array, path: Array, smoothing: float) -> Array:
    return compiled(_velocities)(_intervals(time), np.array(path, float), smoothing)


def phases(plane: PhasePlane, time: Array, positions: Array) -> Array:
    """φ_target at each sample of a motion of shape (samples, dimensions)."""
    return compiled(_phases)(plane, _intervals(time), positions @ plane.axis)


def robot_phases(oscillator: Oscillator, time: Array, target_phases: Array) -> Array:
    return compiled(_robot_phases)(oscillator, _intervals(time), target_phases)


def contexts(context: Context, plane: PhasePlane, time: Array, positions: Array) -> Array:
    if context.size(len(plane.axis)) == len(plane.axis):
        return positions
    points = np.array(positions, float, order="C")
    found = np.empty((len(points), context.size(len(plane.axis))))
    first = nothing_given(context, len(plane.axis))
    compiled(_contexts)(context, plane, first, _intervals(time), points, found)
    return found


def passages(rule: ViaPoints, plane: PhasePlane, time: Array, positions: Array) -> list[Passed]:
    points = np.array(positions, float, order="C")
    return compiled(_passages)(rule, plane, NOT_BEGUN, _intervals(time), points)


def strides(length: float, patience: float, time: Array, positions: Array) -> tuple[Array, Array]:
    """The time at the end of each; and rows of its position and its heading."""
    points = np.array(positions, float, order="C")
    found = compiled(_strides)(float(length), float(patience), _intervals(time), points)
    ended = ~np.isnan(found[:, 0])
    return time[ended], np.hstack([points[ended], found[ended]])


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
def _contexts(
    context: Context, plane: PhasePlane, last: Given, intervals: Array, points: Array, found: Array
) -> None:
    for index in range(len(points)):
        last = gather(context, plane, last, float(intervals[index]), points[index])
        for column in range(len(last.values)):
            found[index, column] = last.values[column]


@compilable
def _passages(
    rule: ViaPoints, plane: PhasePlane, last: Passed, intervals: Array, points: Array
) -> list[Passed]:
    found = []
    for index in range(len(points)):
        last = pass_by(rule, plane, last, float(intervals[index]), points[index - 1], points[index])
        found.append(last)
    return found


@compilable
def _strides(length: float, patience: float, intervals: Array, points: Array) -> Array:
    found, last = np.full(points.shape, np.nan), Stride(points[0], np.zeros(len(points[0])), 0.0)
    for index in range(len(points)):
        if index:
            last = stride_on(length, patience, last, float(intervals[index]), points[index])
        if not last.waited:
            for axis in range(len(last.heading)):
                found[index, axis] = last.heading[axis]
    return found
