import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_controller.target.deadband_filter import DeadbandFilter


def steadied(time, points):
    return np.array(list(map(DeadbandFilter().update, time.tolist(), points.tolist())))


def reach(time):
    """Still for 3 s, then 40 cm in a second."""
    s = np.clip(time - 3, 0, 1)
    return np.outer(s**3 * (10 - 15 * s + 6 * s * s), (0.4, 0, 0))


@pytest.mark.parametrize("rate", [15, 30, 120, 500])
@pytest.mark.parametrize("noise", [0.001, 0.004])
def test_noise_is_taken_out_at_rest_and_motion_is_not_trailed(rate, noise):
    time = np.arange(0, 8, 1 / rate)
    seen = np.random.default_rng(0).normal(reach(time), noise)
    path, still = steadied(time, seen), time > 5
    assert np.diff(path[still], axis=0).std() < np.diff(seen[still], axis=0).std() / 10
    assert np.linalg.norm(path - reach(time), axis=1).max() < 8 * noise


def test_an_exact_tracker_passes_unchanged():
    time = np.arange(0, 8, 1 / 30)
    assert steadied(time, reach(time)) == pytest.approx(reach(time), abs=1e-4)


def test_a_slow_drift_is_followed():
    time = np.arange(0, 20, 1 / 30)
    truth = np.outer(time, (0.005, 0, 0))
    path = steadied(time, np.random.default_rng(0).normal(truth, 0.004))
    assert np.abs(path - truth)[30:].max() < 0.015


@given(st.lists(st.tuples(st.floats(), st.tuples(st.floats(), st.floats())), max_size=12))
def test_nothing_that_it_was_given_outlasts_a_gap(observations):
    deadband = DeadbandFilter()
    for observation in observations:
        deadband.update(*observation)
    for frame in range(60):
        point = deadband.update(1e3 + frame / 30, (0.01 * frame, 1.0))
    assert point == pytest.approx((0.59, 1.0), abs=1e-3)
