import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core.extensions.outliers import NOWHERE, usual_node, usual_targets
from ppmp_core.method.phase import Grid
from ppmp_core.method.portrait import Portrait, Spread, condition, conditional


def random_portrait(seed, targets=3, responses=4):
    random = np.random.default_rng(seed)
    size = targets + responses
    roots = random.normal(size=(8, size, 2 * size))
    covariance = roots @ roots.transpose(0, 2, 1)
    return Portrait(True, targets, random.normal(size=(8, size)), covariance, tolerance=0.01)


def is_usual(portrait, target):
    return usual_node(usual_targets(portrait, len(target)), np.array(target), 0) != NOWHERE


@given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 20), st.integers(0, 7))
def test_matches_the_textbook_conditional(seed, n, responses, node):
    portrait = random_portrait(seed, n, responses)
    mean, covariance = portrait.mean[node], portrait.covariance[node]
    target = mean[:n] + np.linalg.cholesky(covariance[:n, :n]) @ np.full(n, 0.8)
    # By way of the precision matrix, which the code under test never forms.
    precision = np.linalg.inv(covariance)
    spread = np.linalg.inv(precision[n:, n:])
    expected = mean[n:] - spread @ precision[n:, :n] @ (target - mean[:n])

    phase = Grid(8, True).nodes[node]
    assert condition(conditional(portrait), phase, target) == pytest.approx(expected, abs=1e-7)
    assert Spread(portrait).at(phase) == pytest.approx(spread, abs=1e-7)
    assert is_usual(portrait, target)


def test_output_is_continuous_round_the_circle_and_across_pi():
    nodes = conditional(random_portrait(1))
    sweep = [*np.linspace(-np.pi, np.pi, 20001), -np.pi]
    responses = np.array([condition(nodes, phase, np.array([9.0, -9.0, 1.0])) for phase in sweep])
    assert np.abs(np.diff(responses, axis=0)).max() < 0.005 * np.ptp(responses)


def test_a_far_target_saturates_smoothly_and_is_flagged():
    portrait, targets = random_portrait(2), np.outer(np.arange(0, 400, 0.1), [1, 0, 0])
    nodes = conditional(portrait)
    steps = np.linalg.norm(np.diff([condition(nodes, 0.3, x) for x in targets], axis=0), axis=1)
    assert np.abs(np.diff(steps)).max() < 0.05 * steps[0]
    assert steps[-1] < 0.01 * steps[0]
    assert is_usual(portrait, targets[0])
    assert not is_usual(portrait, targets[-1])
