"""The compiled step, beside the same source run by Python."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import Policy, fit, load_model
from ppmp_core.jit.compiling import compiled
from ppmp_core.policy import UncompiledPolicy
from ppmp_core.step import advance

event = pytest.importorskip("numba.core.event")


@pytest.fixture(scope="module")
def models(stroke_model, cyclic_model, strokes, cycles, stored, skills_model, bent_model, lagging):
    return [
        replace(stroke_model, jump=0.05).with_primitive(retrace=True),
        cyclic_model,
        fit(cycles, cyclic=True, recentre=True),
        fit(strokes, clock=True),
        skills_model,
        bent_model,
        lagging[0],
        *map(load_model, sorted(stored.glob("*.ppmp"))),
    ]


def interpreted(make):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_DISABLE_JIT", "1")
        return make()


def test_both_give_the_same_commands_for_any_observations(models):
    intervals = st.sampled_from([0.03, 0.03, 0.03, 0.1, 0.0, -0.1, 0.7, -9.0, 9.0])
    errors = st.sampled_from([0.0, 0.0, 0.01, -0.1, 0.3, 5.0, np.nan])

    @given(st.sampled_from(models), st.lists(st.tuples(intervals, st.integers(-2, 4), errors)))
    def check(model, moves):
        fast, plain = Policy(model), UncompiledPolicy(model)
        time, node = 0.0, 0
        for interval, onward, error in moves:
            time, node = time + interval, (node + onward) % 64
            target = model.primitive.portrait.mean[node, : len(model.target_names)] + error
            ours, theirs = fast.step(time, target), plain.step(time, target)
            assert ours.status is theirs.status
            assert ours.position == pytest.approx(theirs.position, abs=1e-9)
            assert ours.probabilities == pytest.approx(theirs.probabilities, abs=1e-9)
            assert ours.robot_phase == pytest.approx(theirs.robot_phase, abs=1e-9)

    check()


def test_both_fit_the_same_model(strokes, stroke_model):
    plain = interpreted(lambda: fit(strokes))
    assert plain.primitive.portrait.mean == pytest.approx(
        fit(strokes).primitive.portrait.mean, abs=1e-9
    )


def test_only_policy_is_compiled_and_only_if_numba_is_on(stroke_model):
    def is_compiled(policy):
        return policy._running.step.func is not advance

    assert is_compiled(Policy(stroke_model))
    assert not is_compiled(UncompiledPolicy(stroke_model))
    assert not is_compiled(interpreted(lambda: Policy(stroke_model)))


def test_once_one_policy_of_each_kind_exists_nothing_more_is_compiled(
    models, skills_model, lagging
):
    Policy(models[0]), Policy(skills_model), Policy(lagging[0])
    known, policies = compiled(advance).signatures, list(map(Policy, models))
    assert compiled(advance).signatures == known
    with event.install_recorder("numba:compiler_lock") as compiling:
        for policy in policies:
            size = len(policy.model.target_names)
            strided, frozen = np.ones(2 * size)[::2], np.broadcast_to(1.0, size)
            for time, target in enumerate([[1] * size, strided, frozen, np.ones(size, "f4")]):
                policy.step(time, target)
            policy.reset()
    assert not compiling.buffer


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
@pytest.mark.parametrize("index", [0, 4])
def test_a_copy_goes_on_from_where_the_policy_was(models, strokes, twin, index):
    policy, (time, target) = Policy(models[index]), (strokes[0].time, strokes[0].target)
    list(map(policy.step, time[:20], target[:20]))
    paths = [
        [each.position for each in map(one.step, time[20:], target[20:])]
        for one in (twin(policy), policy)
    ]
    assert np.array_equal(*paths)
