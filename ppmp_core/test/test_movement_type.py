"""What kind of motion the takes show is found from them."""

import numpy as np
import pytest

import ppmp
from ppmp_core import Demonstration, Policy, fit
from ppmp_core.fitting.evaluation import predict
from ppmp_core.fitting.movement_type import MovementType, movement_type_of, repetitions, swing_axis
from ppmp_core.recordings.cleaning.screening import different_motions


def one_after_another(*takes):
    target, response = (np.vstack([getattr(t, n) for t in takes]) for n in ("target", "response"))
    return Demonstration(np.arange(len(target)) / 30, target, response, "long")


def and_back(take):
    return one_after_another(take, Demonstration(take.time, take.target[::-1], take.response[::-1]))


@pytest.mark.parametrize("unit", [1, 1000])
@pytest.mark.parametrize("noise", [0, 0.005])
def test_each_shape_is_found_in_any_unit_and_through_noise(strokes, cycles, gestures, unit, noise):
    random, returns = np.random.default_rng(0), list(map(and_back, strokes))
    for shape, takes in zip(MovementType, (strokes, returns, gestures, cycles), strict=True):
        seen = [
            Demonstration(t.time, unit * random.normal(t.target, noise), t.response) for t in takes
        ]
        assert movement_type_of(seen) is shape


def test_a_waves_axis_is_the_swing_and_not_the_lift(gestures):
    assert abs(swing_axis(gestures)[1]) > 0.99


@pytest.mark.parametrize("cyclic", [None, True])
def test_a_wave_keeps_its_size_and_its_return(gestures, gesture, cyclic):
    take = gesture(swings=6, period=1.1)
    found = predict(Policy(fit(gestures, cyclic=cyclic)), take.time, take.target)[0]
    assert found[:, 1].std() == pytest.approx(take.response[:, 1].std(), rel=0.1)
    assert np.corrcoef(found[:, 1], take.response[:, 1])[0, 1] > 0.95
    assert np.abs(found[-1]).max() < 0.02


def test_a_take_that_repeats_a_gesture_is_cut_in_its_rests(gestures):
    long = one_after_another(*gestures[:3])
    parts = repetitions(long)
    assert [len(each.time) for each in parts] == pytest.approx(
        [len(each.time) for each in gestures[:3]], abs=5
    )
    with pytest.warns(ppmp.PPMPWarning, match="cut into 3 demonstrations"):
        assert ppmp.fit([long]).provenance["shape"] == MovementType.GESTURE


def test_pooled_motions_are_warned_of(strokes, gestures):
    assert sorted(map(len, different_motions(strokes + gestures))) == [6, 15]
    with pytest.warns(ppmp.PPMPWarning, match="2 different motions.*--skills"):
        ppmp.fit(strokes + gestures, keep_all=True)


def test_one_motion_at_many_places_and_paces_is_not(strokes, gestures, cycles):
    assert [different_motions(each) for each in (strokes, gestures, cycles * 2)] == [[], [], []]
