import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_controller.limiter import Limiter, MotionLimits
from ppmp_core import PPMPError

DT = 0.002
LOWER, UPPER, VELOCITY = np.array([-1.0, 0.0]), np.array([1.0, 0.3]), np.array([2.0, 6.0])
LIMITS = MotionLimits(acceleration=25.0, jerk=600.0, margin=0.03)

values = st.floats(-2, 2) | st.floats(allow_nan=False, allow_infinity=False)
orders = st.tuples(st.none() | st.tuples(values, values), st.integers(0, 150))


def stream(limiter, ticks):
    return [limiter.step(DT)[0] for _ in range(ticks)]


@given(st.lists(orders, max_size=25))
def test_no_sequence_of_references_and_brakes_exceeds_a_limit(sequence):
    limiter = Limiter(LOWER, UPPER, VELOCITY, LIMITS)
    sent = stream(limiter, 4)
    for reference, ticks in sequence:
        limiter.brake() if reference is None else limiter.aim(np.array(reference))
        sent += stream(limiter, ticks)
    path = np.array(sent + stream(limiter, 800))
    assert (path >= LOWER + 0.03 - 1e-8).all()
    assert (path <= UPPER - 0.03 + 1e-8).all()
    for order, limit in enumerate((VELOCITY, 25.0, 600.0), start=1):
        assert (np.abs(np.diff(path, order, axis=0)) / DT**order <= 1.001 * limit).all()
    assert path[-1] == pytest.approx(path[-2], abs=1e-12)


def test_reaches_a_reference_in_the_least_time_that_the_limits_allow():
    limiter = Limiter(LOWER, UPPER, VELOCITY, LIMITS)
    limiter.aim(np.array([0.9, 0.1]))
    arrival = np.argmax(np.array(stream(limiter, 500))[:, 0] > 0.9 - 1e-9) * DT
    assert arrival == pytest.approx(0.9 / 2 + 2 / 25 + 25 / 600, abs=2 * DT)


def test_a_joint_that_starts_beyond_its_limit_comes_back_without_a_jump():
    limiter = Limiter(LOWER, UPPER, VELOCITY, LIMITS)
    limiter.reset(np.array([1.2, 0.1]))
    limiter.aim(np.array([5.0, 0.1]))
    assert np.array(stream(limiter, 300))[[0, -1], 0] == pytest.approx([1.2, 0.97], abs=1e-5)


def test_refuses_a_margin_that_leaves_no_room():
    with pytest.raises(PPMPError, match="no room"):
        Limiter(LOWER, UPPER, VELOCITY, MotionLimits(margin=0.2))
