import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from ppmp_core.method.oscillator import advance, advance_stroke

angles = st.floats(-math.pi, math.pi)
stiffnesses = st.floats(0, 60)
frequencies = st.floats(-20, 20)


@given(angles, angles, stiffnesses, frequencies, st.floats(1e-4, 0.3))
def test_matches_solve_ivp(phase, goal, stiffness, frequency, dt):
    def rate(_, y):
        return frequency + stiffness * math.sin(goal - y[0])

    assume(abs(rate(0, [phase])) > 1e-2)  # from an unstable rest, rounding decides the way
    solution = solve_ivp(rate, (0, dt), [phase], method="DOP853", rtol=1e-11, atol=1e-12)
    assert advance(phase, goal, stiffness, frequency, dt) == pytest.approx(
        solution.y[0, -1], abs=1e-6
    )


def test_two_steps_equal_one_where_stiffness_equals_frequency():
    halfway = advance(0.3, 1.0, 5.0, 5.0, 0.1)
    assert advance(halfway, 1.0, 5.0, 5.0, 0.2) == pytest.approx(advance(0.3, 1.0, 5.0, 5.0, 0.3))


@given(st.floats(-3, 3), stiffnesses, st.floats(0, 1e6))
def test_never_overshoots_however_long_the_step(error, stiffness, dt):
    moved = advance(0.0, error, stiffness, 0.0, dt)
    assert min(error, 0) - 1e-9 <= moved <= max(error, 0) + 1e-9


def test_runs_free_at_its_frequency_without_coupling():
    assert advance(0.0, 1.0, 0.0, -3.0, 10.0) == pytest.approx(-30.0)


def test_a_stroke_goes_the_long_way_and_stops_at_its_end():
    assert advance_stroke(0.0, 4.0, 30.0, 0.0, 0.1) > 0.5
    assert advance_stroke(3.0, 4.0, 30.0, 0.0, 1.0) == math.pi
