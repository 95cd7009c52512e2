import numpy as np
import pytest

from ppmp_core import Demonstration, Policy, fit, load_model, save_model
from ppmp_core.fitting.evaluation import predict


@pytest.fixture(scope="module")
def model(strokes):
    return fit(strokes, lead=0.15, memory=False, retrace=True)


def out_and_back(demo):
    target, response = (np.vstack([each, each[::-1]]) for each in (demo.target, demo.response))
    return Demonstration(np.arange(len(target)) / 30, target, response)


def test_it_changes_nothing_on_the_way_out(model, stroke):
    demo = stroke(side=0.1)
    with_it, without = (
        predict(Policy(model.with_primitive(retrace=on)), demo.time, demo.target)[0]
        for on in (True, False)
    )
    assert with_it == pytest.approx(without, abs=1e-12)


def test_it_goes_home_without_a_lurch_or_an_overshoot(model, stroke, tmp_path):
    save_model(model, tmp_path / "m.ppmp")
    demo = out_and_back(stroke(side=0.1))
    path = predict(Policy(load_model(tmp_path / "m.ppmp")), demo.time, demo.target)[0]
    back = path[len(path) // 2 :, 0]
    assert (back - np.minimum.accumulate(back)).max() < 0.01
    assert (back[0], back[-1]) == pytest.approx((0.4, 0), abs=0.03)


def test_a_rejected_observation_holds_the_way_home(model, stroke):
    demo, policy = out_and_back(stroke()), Policy(model)
    last = predict(policy, demo.time[:75], demo.target[:75])[0][-1]
    assert policy.step(demo.time[75], [np.nan] * 3).position == pytest.approx(last)


def test_a_demonstrated_withdrawal_or_a_cycle_is_left_alone(model, strokes, cycles):
    assert model.primitive.retrace
    assert not fit([out_and_back(demo) for demo in strokes[:3]], retrace=True).primitive.retrace
    assert not fit(cycles[:1], cyclic=True, retrace=True).primitive.retrace
