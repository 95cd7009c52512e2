"""Synthetic demonstrations whose true response is known."""

import numpy as np
import pytest

from ppmp_core import Demonstration, fit


def make_stroke(duration=1.0, side=0.0, rate=30.0):
    """The target reaches along x and drifts to ``side``; the response mirrors it."""
    time = np.arange(0, duration + 0.6, 1 / rate)
    s = np.clip((time - 0.2) / duration, 0, 1)
    progress = s**3 * (10 - 15 * s + 6 * s * s)
    target = np.column_stack([1 - 0.5 * progress, side * progress, 1 + 0.1 * progress])
    response = np.column_stack([0.4 * progress**2, side * progress])
    return Demonstration(time, target, response)


def make_cycle(period=2.0, cycles=4.0, side=0.0, rate=30.0):
    """The response is a quarter turn ahead, so that no map from position alone can give it."""
    time = np.arange(0, period * cycles, 1 / rate)
    angle = 2 * np.pi * time / period
    target = np.column_stack([1 - 0.5 * np.cos(angle), side + 0 * time, 0.05 * np.cos(2 * angle)])
    return Demonstration(time, target, np.column_stack([0.3 * np.sin(angle), side + 0 * time]))


@pytest.fixture(scope="session")
def stroke():
    return make_stroke


@pytest.fixture(scope="session")
def cycle():
    return make_cycle


@pytest.fixture(scope="session")
def strokes():
    random = np.random.default_rng(0)
    return [make_stroke(random.uniform(0.7, 2), random.uniform(-0.2, 0.2)) for _ in range(15)]


@pytest.fixture(scope="session")
def cycles():
    return [make_cycle(2 + side, side=side) for side in (-0.2, -0.1, 0, 0.1, 0.2)]


@pytest.fixture(scope="session")
def stroke_model(strokes):
    return fit(strokes)


@pytest.fixture(scope="session")
def cyclic_model(cycles):
    return fit(cycles, cyclic=True)


def make_gesture(swings=3, period=1.0, up=0.5, size=0.12, axis=1, rate=30.0):
    """The target rises by ``up``, swings along ``axis`` and comes down. The response trails it."""
    time = np.arange(0, 2.8 + swings * period, 1 / rate)

    def path(time):
        s = np.clip(np.minimum(time - 0.3, 2.3 + swings * period - time), 0, 1)
        turns = np.clip((time - 1.3) / period, 0, swings)
        points = np.outer(up * s**3 * (10 - 15 * s + 6 * s * s), [0, 0, 1])
        points[:, axis] += size * np.sin(2 * np.pi * turns)
        return points

    return Demonstration(time, np.array([1, 0, 1]) + path(time), path(time - 0.15)[:, [2, 1]])


@pytest.fixture(scope="session")
def gesture():
    return make_gesture


@pytest.fixture(scope="session")
def gestures():
    random = np.random.default_rng(0)
    return [make_gesture(n % 3 + 3, *random.uniform((0.8, 0.45), (1.3, 0.55))) for n in range(6)]


@pytest.fixture(scope="session")
def skills_model(strokes, gestures):
    return fit({"take": strokes, "wave": gestures})


@pytest.fixture(scope="session")
def lagging():
    """A model of a robot that lags, with a tracker that degrades; its takes; and others."""
    from accuracy.lagging_robot import takes

    training, tests = takes(seed=0, jumpy=False)
    return fit(training), training, tests


def make_arc(side, duration=1.0):
    """The response is a parabola in the target's sideways place."""
    take = make_stroke(duration, side)
    return Demonstration(take.time, take.target, 4 * take.target[:, 1:2] ** 2)


@pytest.fixture(scope="session")
def arc():
    return make_arc


@pytest.fixture(scope="session")
def bent_model():
    return fit([make_arc(side) for side in np.linspace(-0.3, 0.3, 15)], memory=False)
