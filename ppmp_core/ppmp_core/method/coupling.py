"""K(φ_target), α(φ_target) and ω: how the robot's phase follows the target's (equation 8)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.jit.compiling import compilable
from ppmp_core.method.oscillator import advance_cycle, advance_stroke
from ppmp_core.method.phase import Grid, locate, value_at

BASES = 10
BASIS_WIDTH = 0.7  # of the spacing between bases
MIN_GOAL_SLOPE = 0.3
"""A fitted α keeps φ + α(φ) rising at least this fast, so that no two stages share a phase."""

_TABLE_SIZE = 256


@dataclass(frozen=True, eq=False)
class Coupling:
    """Weights of normalised bases, so that equal weights give a constant of that value.

    Attributes:
        stiffness: Weights of K [1/s], none negative, shape (bases,).
        shift: Weights of α [rad], shape (bases,).
        frequency: ω [rad/s].
    """

    stiffness: Array
    shift: Array
    frequency: float = 0.0

    def __post_init__(self) -> None:
        if not np.isfinite([*self.stiffness, *self.shift, self.frequency]).all():
            raise PPMPError("stiffness, shift and frequency must be finite.")
        if self.stiffness.min() < 0:
            raise PPMPError(f"stiffness must not be negative, and is {self.stiffness.min():g}.")

    def at(self, target_phase: float, cyclic: bool) -> tuple[float, float]:
        """K [1/s] and α [rad]."""
        (shares,) = basis(np.array([target_phase]), len(self.shift), cyclic)
        return float(shares @ self.stiffness), float(shares @ self.shift)

    def with_constants(
        self, stiffness: float | None, shift: float | None, frequency: float | None
    ) -> "Coupling":
        """A copy in which each value that is given replaces the stored function."""
        return replace(
            self,
            stiffness=self.stiffness if stiffness is None else self.stiffness * 0 + stiffness,
            shift=self.shift if shift is None else self.shift * 0 + shift,
            frequency=self.frequency if frequency is None else frequency,
        )


def basis(phases: Array, count: int, cyclic: bool) -> Array:
    """ψ(φ), of shape (phases, count), with rows that sum to one."""
    grid = Grid(count, cyclic)
    bumps = np.exp(grid.log_kernel(phases, BASIS_WIDTH * grid.spacing))
    return bumps / bumps.sum(axis=1, keepdims=True)


def fit_shift(target_phases: Array, robot_phases: Array, cyclic: bool) -> Array:
    """Weights of α that reproduce the demonstrations' own φ_robot - φ_target."""
    difference = robot_phases - target_phases
    design = basis(target_phases, BASES, cyclic)
    offset = 0.0
    if cyclic:  # circular means, unwrapped along the cycle
        turns = np.exp(1j * difference)
        offset = float(np.angle(turns.mean()))
        weights = np.unwrap(np.angle(design.T @ turns / np.exp(1j * offset)))
        weights -= math.tau * round(weights.mean() / math.tau)
    else:
        ridge = 1e-3 * len(design) * np.eye(BASES)
        weights = np.linalg.solve(design.T @ design + ridge, design.T @ difference)

    grid = Grid(_TABLE_SIZE, cyclic)
    shift = basis(grid.nodes, BASES, cyclic) @ weights
    steepest_fall = float((shift - grid.following(shift)).max() / grid.spacing)
    return offset + weights / max(1.0, steepest_fall / (1 - MIN_GOAL_SLOPE))


class Oscillator(NamedTuple):
    """A coupling with K and α at each node of a fine grid, which spares a step the bases."""

    stiffness: Array
    shift: Array
    frequency: float
    cyclic: bool


def tabulated(coupling: Coupling, cyclic: bool) -> Oscillator:
    bases = basis(Grid(_TABLE_SIZE, cyclic).nodes, len(coupling.shift), cyclic)
    frequency = float(coupling.frequency)
    return Oscillator(bases @ coupling.stiffness, bases @ coupling.shift, frequency, cyclic)


@compilable
def couple(oscillator: Oscillator, robot_phase: float, dt: float, target_phase: float) -> float:
    """φ_robot, pulled by K(φ_target) toward φ_target + α(φ_target). It starts locked there."""
    place = locate(target_phase, _TABLE_SIZE, oscillator.cyclic)
    stiffness = value_at(oscillator.stiffness, place)
    goal = target_phase + value_at(oscillator.shift, place)
    phase = robot_phase if dt else goal
    if oscillator.cyclic:
        return advance_cycle(phase, goal, stiffness, oscillator.frequency, dt)
    return advance_stroke(phase, goal, stiffness, oscillator.frequency, dt)
