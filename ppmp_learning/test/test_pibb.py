import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import PPMPError
from ppmp_learning import PIBB


def test_the_update_is_equations_9_and_10():
    optimiser = PIBB([0, 0], 1, eliteness=2)
    optimiser.tell([[1, 0], [0, 1], [1, 1]], [10, 30, 20])
    first, second, third = np.exp([0, -2, -1]) / np.exp([0, -2, -1]).sum()
    assert optimiser.mean == pytest.approx([first + third, second + third])


def test_finds_the_least_of_a_bowl_within_its_bounds():
    optimiser = PIBB(np.zeros(5), 1.0, upper=[9, 9, 9, 9, 1])
    for _ in range(40):
        candidates = optimiser.ask(20)
        assert candidates[:, 4].max() <= 1
        optimiser.tell(candidates, ((candidates - 2) ** 2).sum(axis=1))
    assert optimiser.mean == pytest.approx([2, 2, 2, 2, 1], abs=0.05)


@given(st.floats(1e-3, 1e3), st.floats(-1e3, 1e3))
def test_the_costs_unit_and_origin_do_not_matter(scale, offset):
    plain, scaled = PIBB([0, 0], 1), PIBB([0, 0], 1)
    candidates = plain.ask(8)
    plain.tell(candidates, candidates[:, 0])
    scaled.tell(candidates, scale * candidates[:, 0] + offset)
    assert scaled.mean == pytest.approx(plain.mean, abs=1e-6)


def test_equal_costs_leave_the_mean_and_a_missing_one_is_refused():
    optimiser = PIBB([1, 2], 1)
    optimiser.tell(optimiser.ask(3), [5, 5, 5])
    assert optimiser.mean.tolist() == [1, 2]
    with pytest.raises(PPMPError, match="NaN"):
        optimiser.tell(optimiser.ask(2), [1, np.nan])
