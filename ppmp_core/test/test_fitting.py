import numpy as np
import pytest

from ppmp_core import Demonstration, Policy, PPMPError, fit
from ppmp_core.fitting.evaluation import predict, rms_distance


def error(model, demo, skip=0):
    response = predict(Policy(model), demo.time, demo.target)[0]
    return rms_distance(response[skip:], demo.response[skip:])


@pytest.mark.parametrize("duration", [0.5, 1.0, 3.0])
def test_strokes_of_unequal_pace_carry_over_to_a_new_pace_and_place(stroke_model, stroke, duration):
    assert error(stroke_model, stroke(duration, side=0.15)) < 0.015


def test_a_cycle_gives_what_position_alone_cannot(cyclic_model, cycle):
    assert error(cyclic_model, cycle(period=2.1, side=0.15), skip=30) < 0.025


@pytest.mark.parametrize("count", [1, 2, 3])
def test_few_demonstrations_give_a_response_that_noise_does_not_shake(strokes, count):
    demo = strokes[0]
    noisy = np.random.default_rng(0).normal(demo.target, 0.003)
    assert error(fit(strokes[:count]), Demonstration(demo.time, noisy, demo.response)) < 0.03


def test_one_and_a_bit_cycles_are_enough(cycle):
    assert error(fit([cycle(cycles=1.3)], cyclic=True), cycle(), skip=30) < 0.04


@pytest.mark.parametrize(("targets", "responses"), [(1, 1), (2, 40), (6, 3)])
def test_any_number_of_dimensions(strokes, targets, responses):
    random = np.random.default_rng(0)
    left, right = random.normal(size=targets), random.normal(size=responses)
    demos = [
        Demonstration(d.time, np.outer(d.target[:, 0], left), np.outer(d.response[:, 0], right))
        for d in strokes
    ]
    assert error(fit(demos[1:]), demos[0]) < 0.01 * np.linalg.norm(right)


def test_lead_makes_the_response_earlier(cycles, cycle):
    demo = cycle()
    ahead = Demonstration(demo.time[:-6], demo.target[:-6], demo.response[6:])
    assert error(fit(cycles, cyclic=True, lead=0.2), ahead, skip=30) < 0.025


def test_on_the_clock_it_moves_first_and_still_heads_for_the_partner(stroke):
    model = fit([stroke(side=side) for side in np.linspace(-0.2, 0.2, 9)], clock=True)
    for side in (-0.15, 0.15):
        still = np.tile([0.5, side, 1.1], (60, 1))
        response = predict(Policy(model), np.arange(60) / 30, still)[0]
        assert response[0, 0] < 0.1
        assert response[-1] == pytest.approx([0.4, side], abs=0.03)


def test_a_cycle_on_the_clock_keeps_the_demonstrated_period(cycle):
    policy = Policy(fit([cycle(period=2.0)], cyclic=True, clock=True))
    phases = [policy.step(time, [1, 0, 0]).robot_phase for time in np.arange(0, 10.01, 0.02)]
    assert np.ptp(np.unwrap(phases)) == pytest.approx(10 * np.pi, rel=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"axis": [0, 0, 0]}, "not all zero"),
        ({"lead": -1}, "lead must be"),
        ({"target_names": ["a", "a", "b"]}, "3 different names"),
        ({"limits": ([1, 1], [0, 0])}, "lower limit"),
        ({"cyclic": True}, "of a cycle"),
    ],
)
def test_refuses_bad_options(strokes, options, words):
    with pytest.raises(PPMPError, match=words):
        fit(strokes, **options)


def test_refuses_no_demonstrations_and_unlike_ones(strokes):
    with pytest.raises(PPMPError, match="at least one"):
        fit([])
    flat = Demonstration(strokes[0].time, strokes[0].target[:, :2], strokes[0].response, "flat")
    with pytest.raises(PPMPError, match=r"flat: .* dimensions"):
        fit([strokes[0], flat])


@pytest.mark.parametrize(
    ("time", "target", "words"),
    [
        (range(3), range(3), "3 samples"),
        ([0, 1, 1, 2, 3], range(5), "rise"),
        (range(5), range(6), "a row for each"),
        (range(5), [0, 1, np.nan, 3, 4], "NaN"),
    ],
)
def test_a_demonstration_checks_its_arrays(time, target, words):
    with pytest.raises(PPMPError, match=words):
        Demonstration(time, target, target)
