"""φ_robot on the clock, for a robot that leads, such as a giver (paper, section 3.2.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError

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
        raise PPMPError("a cycle on the clock needs a recording of at least two cycles.")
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


class ClockedPhase:
    """φ_robot from the time since the reset. A stroke rests ``pause`` at each end, and turns."""

    def __init__(self, schedule: Schedule, cyclic: bool, pause: float) -> None:
        self._schedule = schedule
        self._knots = np.linspace(0, schedule.duration, len(schedule.phases))
        self._cyclic = cyclic
        self._pause = pause
        self.reset()

    def reset(self) -> None:
        self._elapsed = 0.0

    def update(self, dt: float, target_phase: float) -> float:
        self._elapsed += dt
        duration = self._schedule.duration
        if self._cyclic:
            time = self._elapsed % duration
        else:
            one_way = duration + self._pause
            time = self._elapsed % (2 * one_way)
            if time > one_way:
                time = duration - (time - one_way)
        return float(np.interp(time, self._knots, self._schedule.phases))
