import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import Policy, PPMPError, Status, fit, save_model
from ppmp_core.fitting.evaluation import predict


def run(model, demo, **options):
    return list(map(Policy(model, **options).step, demo.time, demo.target))


@given(st.integers(1, 40))
def test_the_future_does_not_change_the_past(stroke_model, stroke, cut):
    demo, policy = stroke(), Policy(stroke_model)
    other = demo.target.copy()
    other[cut:] += 0.2
    first, second = (predict(policy, demo.time, target)[0] for target in (demo.target, other))
    assert (first[:cut] == second[:cut]).all()
    assert (first[cut:] != second[cut:]).any()


def test_output_is_continuous_where_the_phase_wraps(cyclic_model, cycle):
    commands = run(cyclic_model, cycle(rate=500))[500:]
    assert (np.diff([command.robot_phase for command in commands]) < -6).sum() >= 3
    steps = np.abs(np.diff([command.position for command in commands], axis=0))
    assert steps.max() < 2 * 0.3 * np.pi / 500  # twice the true response's greatest step


@pytest.mark.parametrize("stiffness", [20.0, 30.0])
def test_the_published_coupling_stops_65_degrees_short(stroke_model, stroke, stiffness):
    last = run(stroke_model, stroke(), stiffness=stiffness, shift=math.radians(-65))[-1]
    assert math.degrees(last.robot_phase) == pytest.approx(180 - 65, abs=2)


def test_a_dropped_frame_does_not_unsettle_a_stiff_coupling(stroke_model, stroke):
    demo, policy = stroke(), Policy(stroke_model, stiffness=30.0, shift=0.0)
    commands = map(policy.step, demo.time[::3], demo.target[::3])
    assert max(abs(command.robot_phase - command.target_phase) for command in commands) < 0.15


def test_a_far_target_is_flagged_and_stays_within_the_limits(strokes):
    policy = Policy(fit(strokes, limits=([0, -0.1], [0.3, 0.1])))
    for time in range(20):
        command = policy.step(time, [0.5, 5.0, 1.1])
    assert command.status is Status.OUTSIDE
    assert command.position == pytest.approx([0.3, 0.1], abs=0.002)
    assert (command.position <= [0.3, 0.1]).all()


def test_reset_forgets_everything(stroke_model, stroke):
    demo, policy = stroke(), Policy(stroke_model)
    first, second = (predict(policy, demo.time, demo.target)[0] for _ in range(2))
    assert (first == second).all()


def test_covariance_is_symmetric_and_positive(stroke_model, stroke):
    for command in run(stroke_model, stroke()):
        assert command.covariance == pytest.approx(command.covariance.T)
        assert np.linalg.eigvalsh(command.covariance).min() > 0


def test_refuses_a_target_of_the_wrong_size_and_options_that_do_not_apply(stroke_model, strokes):
    with pytest.raises(PPMPError, match="needs 3 values"):
        Policy(stroke_model).step(0, [1, 2])
    with pytest.raises(PPMPError, match="pause is for"):
        Policy(stroke_model, pause=1)
    with pytest.raises(PPMPError, match="time-driven phase"):
        Policy(fit(strokes, clock=True), stiffness=3)


def test_running_a_policy_needs_numpy_only(stroke_model, tmp_path):
    save_model(stroke_model, tmp_path / "m.ppmp")
    script = (
        "import sys; sys.modules['numba'] = None; before = set(sys.modules);"
        "from ppmp_core import Policy;"
        "Policy.load(sys.argv[1]).step(0, [1, 0, 1]);"
        "print(*{n.split('.')[0] for n in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    output = subprocess.check_output([sys.executable, "-P", "-c", script, tmp_path / "m.ppmp"])
    assert {name for name in output.split() if b"cython" not in name} == {b"numpy", b"ppmp_core"}
