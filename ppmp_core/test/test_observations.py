"""What ``Policy.step`` makes of bad observations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import Policy, Status

FAULTS = {
    "NaN": lambda time, point: (time + 0.01, point * np.nan),
    "infinity": lambda time, point: (time + 0.01, point + np.inf),
    "a jump of metres": lambda time, point: (time + 0.01, point + np.array([0, 3, 0])),
    "a repeated stamp": lambda time, point: (time, point),
    "an older stamp": lambda time, point: (time - 0.1, point),
    "a far older stamp": lambda time, point: (time - 100, point),
    "a NaN stamp": lambda time, point: (np.nan, point),
    "an infinite stamp": lambda time, point: (np.inf, point),
}


@pytest.fixture(params=["stroke", "cycle"])
def task(request, stroke_model, strokes, cyclic_model, cycles):
    return (stroke_model, strokes[0]) if request.param == "stroke" else (cyclic_model, cycles[0])


def positions(policy, time, target):
    return np.array([command.position for command in map(policy.step, time, target)])


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_sample_is_flagged_and_leaves_no_trace(task, fault):
    (model, demo), cut = task, 25
    policy = Policy(model)
    positions(policy, demo.time[:cut], demo.target[:cut])
    bad = policy.step(*FAULTS[fault](demo.time[cut - 1], demo.target[cut - 1]))
    assert not bad.usable
    assert ((model.lower <= bad.position) & (bad.position <= model.upper)).all()
    clean = positions(Policy(model), demo.time, demo.target)
    assert (positions(policy, demo.time[cut:], demo.target[cut:]) == clean[cut:]).all()


def test_a_stamp_from_the_far_future_does_not_block_the_next(task):
    (model, demo), cut = task, 25
    policy = Policy(model)
    positions(policy, demo.time[:cut], demo.target[:cut])
    policy.step(1e9, demo.target[cut])
    clean = positions(Policy(model), demo.time, demo.target)
    assert (positions(policy, demo.time[cut:], demo.target[cut:]) == clean[cut:]).all()


def test_a_wild_first_sample_does_not_block_the_next(task):
    model, demo = task
    policy = Policy(model)
    assert policy.step(-0.03, [50, 50, 50]).status is Status.OUTSIDE
    clean = positions(Policy(model), demo.time, demo.target)
    assert positions(policy, demo.time, demo.target) == pytest.approx(clean, abs=1e-9)


def test_epoch_stamps_and_a_looping_bag_give_the_same_references(task):
    model, demo = task
    clean, policy = positions(Policy(model), demo.time, demo.target), Policy(model)
    for _ in range(3):
        assert positions(policy, demo.time + 1.8e9, demo.target) == pytest.approx(clean, abs=1e-4)


def test_any_observations_give_a_reference_within_the_limits(task):
    model, numbers = task[0], st.floats(-2, 2) | st.floats()

    @given(st.lists(st.tuples(numbers, st.tuples(numbers, numbers, numbers)), max_size=30))
    def check(observations):
        policy = Policy(model)
        for observation in observations:
            position = policy.step(*observation).position
            assert ((model.lower <= position) & (position <= model.upper)).all()

    check()
