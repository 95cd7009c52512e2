import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from ppmp_core import PPMPError
from ppmp_core.fitting.phase_plane import fit_plane
from ppmp_core.fitting.replay import phases


def phase_of(demos, cyclic, change=lambda motion: motion):
    motions = [change(demo.target) for demo in demos]
    plane = fit_plane([demo.time for demo in demos], motions, cyclic)
    return phases(plane, demos[0].time, motions[0])


def turns_apart(first, second):
    return np.abs(np.angle(np.exp(1j * (first - second))))


@pytest.mark.parametrize("cyclic", [False, True])
def test_phase_ignores_origin_units_and_direction(strokes, cycles, cyclic):
    demos = cycles if cyclic else strokes
    units = st.sampled_from([1e-3, 1.0, 1000.0, -1.0, -1000.0])

    @settings(max_examples=20)
    @given(st.floats(-100, 100), units, st.tuples(*[st.floats(-2, 2)] * 3))
    def check(origin, unit, turn):
        rotation = Rotation.from_rotvec(turn)
        changed = phase_of(demos, cyclic, lambda motion: unit * rotation.apply(motion) + origin)
        assert turns_apart(changed, phase_of(demos, cyclic)).max() < 1e-4

    check()


def test_a_sinusoid_has_its_own_angle_as_phase(cycle):
    demo = cycle(period=2.0)
    assert turns_apart(phase_of([demo], True), np.pi * demo.time)[30:].max() < 0.2


def test_a_stroke_rises_from_zero_to_pi_and_runs_back_on_withdrawal(strokes, stroke_model):
    out = strokes[0].target
    path = np.vstack([out, out[::-1]])
    phase = phases(stroke_model.primitive.plane, np.arange(len(path)) / 30, path)
    assert phase[[0, len(out), -1]] == pytest.approx([0, np.pi, 0], abs=0.05)
    assert np.diff(phase[: len(out)]).min() > -0.02
    assert np.diff(phase[len(out) :]).max() < 0.02


def test_a_hand_that_waits_midway_keeps_a_phase_midway(stroke, stroke_model):
    path = stroke().target[:21]
    path = np.vstack([path, np.random.default_rng(0).normal(path[-1], 0.001, (60, 3))])
    phase = phases(stroke_model.primitive.plane, np.arange(len(path)) / 30, path)
    assert np.ptp(phase[20:]) < 0.3
    assert 1 < phase[-1] < 2


def test_a_cycle_at_rest_near_its_centre_holds_its_phase(cyclic_model):
    noise = np.random.default_rng(0).normal([1, 0, 0], 0.003, (200, 3))
    assert np.ptp(phases(cyclic_model.primitive.plane, np.arange(200) / 30, noise)) == 0


def test_refuses_a_target_that_stands_still():
    with pytest.raises(PPMPError, match="does not move"):
        fit_plane([np.arange(9.0)], [np.ones((9, 3))], cyclic=False)
