import numpy as np
import pytest

from ppmp_learning.catching import catching
from ppmp_learning.episode import Episode
from ppmp_learning.settings import Catching

TIME = np.arange(0, 10, 1 / 30)
SWING = np.cos(np.pi * TIME)
BALL = 0.95 + 0.65 * SWING
RIDING = np.minimum(BALL - Catching.touch, 0.7)


def cost(ball=BALL, hands=RIDING, across=0.0, samples=None):
    target = np.column_stack([ball, across * SWING, 0 * ball])
    palms = np.column_stack([hands, 0 * hands, 0 * hands])[:, None]
    parts = TIME, target, np.zeros((len(TIME), 2)), palms
    return catching(Episode(*(part[:samples] for part in parts)), Catching())


def test_each_flaw_of_a_catch_costs_more_than_a_soft_one():
    soft = np.minimum(BALL - Catching.touch, 0.7 + 0.1 * SWING) - 0.3 * np.maximum(SWING + 0.4, 0)
    batted = 0.3 + 1.3 * np.abs(np.cos(np.pi * TIME / 2))
    weak = 0.8 + 0.5 * SWING
    flaws = {
        "a hard bounce": cost(batted, 0 * TIME + 0.3 - Catching.touch),
        "a short swing": cost(weak, np.minimum(weak - Catching.touch, soft)),
        "into the chest": cost(BALL - 0.15 * (1 - SWING), soft - 0.15 * (1 - SWING)),
        "sideways": cost(hands=soft, across=0.3),
        "never touched": cost(hands=0 * TIME),
    }
    assert {name for name, value in flaws.items() if value < cost(hands=soft) + 0.5} == set()


@pytest.mark.parametrize("samples", [15, 40, 80])
def test_a_short_roll_out_has_a_cost(samples):
    assert np.isfinite(cost(samples=samples))
