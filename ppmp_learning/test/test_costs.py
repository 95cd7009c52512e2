import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_learning.costs import Scorer
from ppmp_learning.episode import Aborted
from ppmp_learning.settings import CostSettings

TIME = 100 + np.arange(0, 4, 1 / 30)
TARGETS = [[time, 2.5, 0, 0] for time in TIME]
STRAIGHT = [[time, 0, 0] for time in TIME]


def score(arm, settings, targets=TARGETS, states=STRAIGHT):
    return Scorer(arm, settings).score(targets, states, 100, 4)


def test_the_ball_cost_is_equation_12(arm):
    assert score(arm, CostSettings()) == pytest.approx(5 * (3 - 2.5) - 20 * (2.5 - 2))
    speeding = [[time, 0.09 * (time - 100) ** 2, 0] for time in TIME]
    per_frame = 0.18 / 30**2
    assert score(arm, CostSettings(weights=(10, 0, 0)), states=speeding) == pytest.approx(
        10 * per_frame**2, rel=1e-3
    )


@pytest.mark.parametrize("targets", [[], TARGETS[:60], TARGETS[:30] + TARGETS[80:]])
def test_a_roll_out_that_lost_its_target_has_no_cost(arm, targets):
    with pytest.raises(Aborted, match="the target was missing"):
        score(arm, CostSettings(), targets)


def test_a_users_cost_is_called_and_its_mistakes_are_named(arm, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(
        "def reach(e): return e.hands[0, 0, 0]\ndef nan(e): return 1e999\ndef bad(e): 1 / 0"
    )
    assert score(arm, CostSettings(f"{path}:reach")) == pytest.approx(2)
    for name, words in {
        "nan": "returned inf",
        "bad": "ZeroDivision",
        "gone": "no function",
    }.items():
        with pytest.raises(PPMPError, match=words):
            score(arm, CostSettings(f"{path}:{name}"))
