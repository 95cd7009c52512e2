"""The shared clock, and what a live simulation waits for, with real time in the test's hands."""

import time
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_ros.simulated_clock import SimulatedClock
from ppmp_sim import pacing
from ppmp_sim.pacing import Pace, Pacer


@pytest.fixture
def real(monkeypatch):
    real = SimpleNamespace(now=100.0)
    monkeypatch.setattr(time, "monotonic", lambda: real.now)
    return real


def test_the_clock_is_real_time_until_it_is_held_and_then_catches_up(real):
    path = SimulatedClock.create()
    clock, reader = SimulatedClock(path), SimulatedClock(path)
    clock.run_to(100.01, 0.0)
    real.now = 100.004
    assert reader.now() == 100.004
    real.now = 101.0
    assert reader.now() == 100.01
    clock.run_to(200.0, 0.0)
    real.now = 101.5
    assert reader.now() == pytest.approx(100.51)
    clock.run_to(200.0, 5.0)
    assert reader.now() == 101.5


def test_the_clock_never_goes_back_nor_passes_its_horizon_or_real_time(real):
    path = SimulatedClock.create()
    clock, horizon = SimulatedClock(path), [real.now]
    clock.run_to(real.now, 0.0)

    @given(st.floats(0, 0.05), st.floats(0, 0.01), st.floats(0, 0.001))
    def check(wait, onward, gain):
        before = clock.now()
        real.now += wait
        horizon[0] += onward
        clock.run_to(horizon[0], gain)
        assert before - 1e-9 <= clock.now() <= min(horizon[0], real.now)

    check()


def test_it_waits_for_a_bridge_that_is_late_but_not_for_one_that_is_absent_or_gone(real):
    pacer = Pacer()
    assert not pacer.holds_up(5.0)
    pacer.hear_bridge(5.0)
    assert not pacer.holds_up(5.008)
    real.now += 1
    assert pacer.holds_up(5.012)
    real.now += pacing.BRIDGE_PATIENCE
    assert not pacer.holds_up(5.012)


def published(pacer, due, stamp, real):
    frame = pacer.expect(due)
    assert not pacer.holds_up(due)
    assert pacer.holds_up(due + 0.01)  # it is still being rendered
    frame.stamp, frame.published = stamp, real.now


def test_it_waits_for_each_frames_answer_while_answers_come(real):
    pacer = Pacer()
    published(pacer, 1.0, 10, real)
    assert not pacer.holds_up(1.01)
    pacer.hear_answer(10)

    published(pacer, 2.0, 20, real)
    assert pacer.holds_up(2.01)
    pacer.hear_answer(20)
    assert not pacer.holds_up(2.01)

    published(pacer, 3.0, 0, real)  # the sensor has lost it
    assert not pacer.holds_up(3.01)

    published(pacer, 4.0, 40, real)  # the target has left the view
    real.now += 2 * pacing.ANSWER_PATIENCE
    assert not pacer.holds_up(4.01)
    published(pacer, 5.0, 50, real)
    assert not pacer.holds_up(5.01)


def test_the_pace_is_told_for_the_whole_run_and_for_its_last_seconds(real):
    pace = Pace()
    for tenth in range(201):
        real.now += 0.1 if tenth <= 100 else 0.4
        pace.add(tenth / 10)
    assert (pace.overall, pace.lately) == pytest.approx((0.4, 0.25))
