"""The coupled oscillator dφ/dt = ω + K sin(goal - φ) (paper, equations 1 and 11)."""

import math

from ppmp_core.jit.compiling import compilable

MAX_STROKE_ERROR = 3.0
"""A stroke's goal is kept this near [rad]: at π the pull vanishes, and beyond it reverses."""


@compilable
def advance(phase: float, goal: float, stiffness: float, frequency: float, dt: float) -> float:
    """Move the robot's phase toward a held goal; exact, so stable for any ``dt``.

    With the error e = goal - φ, the vector (sin e/2, cos e/2) follows, up to its length, the
    linear system with matrix A = [[-K, -ω], [ω, K]] / 2. Since A² = (K² - ω²)/4 times the
    identity, exp(A dt) is a sum of the identity and A.

    Args:
        phase: φ_robot [rad].
        goal: φ_target + α [rad].
        stiffness: K [1/s].
        frequency: ω [rad/s].
        dt: Time since the last observation [s].

    Returns:
        The new phase, not wrapped.
    """
    if not frequency:  # the usual case, in fewer steps
        error, pull = goal - phase, math.tanh(0.5 * stiffness * dt)
        return phase + 2.0 * math.atan2(pull * math.sin(error), 1.0 + pull * math.cos(error))
    square = (stiffness * stiffness - frequency * frequency) / 4
    rate = math.sqrt(abs(square))
    turns = 0.0
    if square > 0:  # the phase locks
        keep, mix = 1.0, math.tanh(rate * dt) / rate
    elif square < 0:  # the phase slips, by a full turn in each π / rate
        turns, angle = divmod(rate * dt, math.pi)
        keep, mix = math.cos(angle), math.sin(angle) / rate
    else:
        keep, mix = 1.0, dt
    error = goal - phase
    across = mix * (frequency + stiffness * math.sin(error)) / 2
    along = keep + mix * stiffness * math.cos(error) / 2
    return phase + 2 * math.atan2(across, along) + math.copysign(turns * math.tau, frequency)


@compilable
def advance_cycle(
    phase: float, goal: float, stiffness: float, frequency: float, dt: float
) -> float:
    """``advance``, in [-π, π)."""
    return (advance(phase, goal, stiffness, frequency, dt) + math.pi) % math.tau - math.pi


@compilable
def advance_stroke(
    phase: float, goal: float, stiffness: float, frequency: float, dt: float
) -> float:
    """``advance`` for a single stroke, which cannot go round and stops at 0 and π."""
    if abs(goal - phase) > MAX_STROKE_ERROR:
        goal = phase + math.copysign(MAX_STROKE_ERROR, goal - phase)
    phase = advance(phase, goal, stiffness, frequency, dt)
    return 0.0 if phase < 0.0 else math.pi if phase > math.pi else phase
