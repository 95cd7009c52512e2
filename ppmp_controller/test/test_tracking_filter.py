"""References in and set-points out, for the shipped robot at any rate."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_controller.motion.limiter import Limiter
from ppmp_controller.motion.limits import PERIOD, Limits, stream_bounds
from ppmp_controller.motion.tracking_filter import TrackingFilter

RATES = [15, 30, 100, 500]


@pytest.fixture(scope="module")
def bounds(handover):
    return stream_bounds(handover.robot, Limits())


def follow(bounds, references, rate, seconds, then=0.0):
    """The set-points, less the middle of the limits. After ``seconds`` it is left alone."""
    middle, limiter = (bounds.lower + bounds.upper) / 2, Limiter(bounds)
    limiter.reset(middle)
    tracking, path, sent = TrackingFilter(limiter, bounds), [middle] * 3, 0
    for now in np.arange(0, seconds + then, PERIOD):
        if now < seconds:
            if now >= sent / rate - 1e-9:
                tracking.follow(now, middle + references(sent / rate), now - sent / rate)
                sent += 1
            tracking.steer(now, PERIOD)
        path.append(limiter.step(PERIOD)[0])
    return np.array(path) - middle, limiter


@pytest.mark.parametrize(("rate", "most"), [(15, 0.07), (30, 0.05), (100, 0.04), (500, 0.035)])
def test_a_smooth_motion_stays_smooth_and_is_barely_late(bounds, rate, most):
    def wave(time):
        return 0.15 * (1 - np.cos(4 * time))

    path = follow(bounds, wave, rate, 4.0)[0][500:, 0]
    time = PERIOD * (498 + np.arange(len(path)))
    lags = np.arange(0, 0.2, PERIOD)
    assert lags[np.argmin([np.std(path - wave(time - lag)) for lag in lags])] < most
    assert np.diff(path, 2).std() / PERIOD**2 < 1.4 * 0.15 * 16 / 2**0.5


@pytest.mark.parametrize("rate", RATES)
def test_noise_is_not_chased(bounds, rate):
    random = np.random.default_rng(0)
    path = follow(bounds, lambda _: random.normal(0, 0.002, len(bounds.lower)), rate, 2.0)[0]
    assert (np.diff(path, 2, axis=0).std(axis=0) / PERIOD**2).max() < 1


@pytest.mark.parametrize("rate", RATES)
def test_joints_at_their_limits_keep_to_the_line_and_do_not_overshoot(bounds, rate):
    far = 0.4 * (bounds.upper - bounds.lower) * np.cos(np.arange(len(bounds.lower)))
    path = follow(bounds, lambda time: far * (time > 0.1), rate, 1.5)[0]
    along = path @ far / (far @ far)
    assert np.abs(path - np.outer(along, far)).max() < 1e-6
    assert (along[-1], along.max()) == pytest.approx((1, 1), abs=0.003)
    assert (np.abs(np.diff(path, axis=0)) / PERIOD / bounds.velocity).max() > 0.85


@given(st.integers(0, 2**32), st.sampled_from(RATES), st.floats(0.05, 0.6), st.floats(0, 3))
def test_left_alone_at_any_time_it_rests_within_every_limit(
    bounds, assert_within, seed, rate, seconds, wildness
):
    random, span = np.random.default_rng(seed), bounds.upper - bounds.lower
    drift = random.normal(0, 3, len(span))
    path, limiter = follow(
        bounds, lambda time: drift * time + random.normal(0, wildness**3 * span), rate, seconds, 0.6
    )
    assert not limiter.moving
    assert_within(path + (bounds.lower + bounds.upper) / 2, bounds)
