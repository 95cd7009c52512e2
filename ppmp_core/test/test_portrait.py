import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core.grid import Grid
from ppmp_core.portrait import Conditioner, Portrait


def random_portrait(seed, targets=3, responses=4):
    random = np.random.default_rng(seed)
    size = targets + responses
    roots = random.normal(size=(8, size, 2 * size))
    covariance = roots @ roots.transpose(0, 2, 1)
    return Portrait(True, targets, random.normal(size=(8, size)), covariance, tolerance=0.01)


def unlimited(portrait):
    bound = np.full(portrait.mean.shape[1] - portrait.given, np.inf)
    return Conditioner(portrait, portrait.given, -bound, bound)


@given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 20), st.integers(0, 7))
def test_matches_the_textbook_conditional(seed, n, responses, node):
    portrait = random_portrait(seed, n, responses)
    mean, covariance = portrait.mean[node], portrait.covariance[node]
    target = mean[:n] + np.linalg.cholesky(covariance[:n, :n]) @ np.full(n, 0.8)
    # By way of the precision matrix, which the code under test never forms.
    precision = np.linalg.inv(covariance)
    spread = np.linalg.inv(precision[n:, n:])
    expected = mean[n:] - spread @ precision[n:, :n] @ (target - mean[:n])

    conditioner, phase = unlimited(portrait), Grid(8, True).nodes[node]
    response, outside = conditioner.mean(phase, target.tolist())
    assert response == pytest.approx(expected, abs=1e-7)
    assert conditioner.covariance(phase) == pytest.approx(spread, abs=1e-7)
    assert not outside


def test_output_is_continuous_round_the_circle_and_across_pi():
    conditioner = unlimited(random_portrait(1))
    sweep = [*np.linspace(-np.pi, np.pi, 20001), -np.pi]
    responses = np.array([conditioner.mean(phase, [9.0, -9.0, 1.0])[0] for phase in sweep])
    assert np.abs(np.diff(responses, axis=0)).max() < 0.005 * np.ptp(responses)


def test_a_far_target_saturates_smoothly_and_is_flagged():
    conditioner = unlimited(random_portrait(2))
    answers = [conditioner.mean(0.3, [x, 0.0, 0.0]) for x in np.arange(0, 400, 0.1)]
    steps = np.linalg.norm(np.diff([response for response, _ in answers], axis=0), axis=1)
    assert np.abs(np.diff(steps)).max() < 0.05 * steps[0]
    assert steps[-1] < 0.01 * steps[0]
    assert (answers[0][1], answers[-1][1]) == (False, True)
