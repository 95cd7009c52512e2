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
