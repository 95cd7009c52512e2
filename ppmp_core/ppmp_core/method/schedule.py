"""φ_robot on the clock, for a robot that leads, such as a giver (paper, section 3.2.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.jit.compiling import compilable
from ppmp_core.method.phase import locate, value_at

_KNOTS = 65


@dataclass(frozen=True, eq=False)
class Schedule:
    """The demonstrations' typical timing.

    Attributes:
        duration: Of the stroke, or of one cycle [s].
        phases: φ_robot at evenly spaced times from 0 to ``duration`` [rad].
    """

    duration: float
    phases: Array


def fit_schedule(times: Sequence[Array], phases: Sequence[Array], cyclic: bool) -> Schedule:
    """Spend as long at each phase as the demonstrations did, on average."""
    passes = [
        one_pass
        for time, phase in zip(times, phases, strict=True)
        for one_pass in (_cycles(time, phase) if cyclic else [(time, phase)])
    ]
    if not passes:
        raise PPMPError(
            "a rhythmic movement with a time-driven phase needs a recording of at least two cycles."
        )
    fractions = np.linspace(0, 1, _KNOTS)
    curves = [
        np.interp(time[0] + fractions * np.ptp(time), time, np.maximum.accumulate(phase))
        for time, phase in passes
    ]
    curve = np.mean(curves, axis=0)
    if cyclic:
        curve[[0, -1]] = -math.pi, math.pi
    return Schedule(float(np.mean([np.ptp(time) for time, _ in passes])), curve)


def _cycles(time: Array, phase: Array) -> list[tuple[Array, Array]]:
    """The whole cycles of a recording, each from -π to π."""
    rising = np.maximum.accumulate(np.unwrap(phase))
    one_turn = np.linspace(-math.pi, math.pi, _KNOTS)
    first, last = math.ceil(rising[0] / math.tau + 0.5), math.floor(rising[-1] / math.tau - 0.5)
    return [
        (np.interp(one_turn + turn * math.tau, rising, time), one_turn)
        for turn in range(first, last + 1)
    ]


class Clock(NamedTuple):
    """A schedule as it runs. A stroke rests ``pause`` [s] at each end, and then turns back."""

    duration: float
    phases: Array
    pause: float
    cyclic: bool


@compilable
def clocked_phase(clock: Clock, elapsed: float) -> float:
    """φ_robot, ``elapsed`` [s] after the reset."""
    if clock.cyclic:
        time = elapsed % clock.duration
    else:
        one_way = clock.duration + clock.pause
        time = elapsed % (2 * one_way)
        if time > one_way:
            time = clock.duration - (time - one_way)
    share = min(max(time / clock.duration, 0.0), 1.0)
    return value_at(clock.phases, locate(share * math.pi, len(clock.phases), False))
