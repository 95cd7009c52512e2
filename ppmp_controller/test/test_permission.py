import numpy as np
import pytest

from ppmp_controller.governor import Governor, State
from ppmp_controller.limits import Limits
from ppmp_controller.permission import StopSettings
from ppmp_core import PPMPError

STILL = np.zeros(2)


def run(governor, start, end, each=lambda now: None, target=True):
    for now in np.arange(start, end, 0.01):
        each(now)
        governor.observe(now, STILL, STILL)
        if target:
            governor.follow(now, ("elbow", "shoulder"), STILL)
        governor.step(now, 0.01)
    return governor.state


@pytest.mark.parametrize("released", [False, None])
def test_a_dead_mans_switch_must_be_held_and_heard(arm, released):
    governor = Governor(arm, Limits(), StopSettings("pedal", stops_on=False))
    run(governor, 0, 0.1)
    with pytest.raises(PPMPError, match="pedal is silent"):
        governor.arm(0.1)
    governor.hear_stop_input(0.1, True)
    governor.arm(0.1)
    assert run(governor, 0.1, 2, lambda now: governor.hear_stop_input(now, True)) is State.FOLLOWING
    if released is not None:
        governor.hear_stop_input(2, released)
    assert run(governor, 2, 2.3) is State.FAULT
    assert run(governor, 2.3, 3, lambda now: governor.hear_stop_input(now, True)) is State.FAULT
    assert "pedal" in governor.reason


def test_the_briefest_press_of_a_button_latches_and_a_held_one_bars_arming(arm):
    governor = Governor(arm, Limits(), StopSettings("button", timeout=0.0))
    governor.hear_stop_input(0, False)
    run(governor, 0, 1)
    governor.arm(1)
    assert run(governor, 1, 2) is State.FOLLOWING
    for pressed in (True, False, True):
        governor.hear_stop_input(2, pressed)
    assert run(governor, 2, 3) is State.FAULT
    governor.reset()
    with pytest.raises(PPMPError, match="button says stop"):
        governor.arm(3)


def test_a_roll_out_server_keeps_it_armed_between_roll_outs_and_not_beyond_its_own_life(arm):
    governor = Governor(arm, Limits(max_hold=1.0))
    run(governor, 0, 0.1)
    governor.arm(0.1)
    assert run(governor, 0.1, 5, lambda now: governor.attend(now, False), False) is State.HOLDING
    assert run(governor, 5, 8, lambda now: governor.attend(now, True)) is State.FOLLOWING
    assert run(governor, 8, 9.1) is State.DISARMED
    assert "server is gone" in governor.reason
    governor.arm(9.1)
    assert run(governor, 9.1, 12) is State.FOLLOWING


@pytest.mark.parametrize(("age", "clocks"), [(0.5, False), (-0.5, True), (3600, True)])
def test_a_late_reference_blames_the_clocks_only_if_no_load_explains_it(arm, age, clocks):
    governor = Governor(arm, Limits())
    run(governor, 0, 0.1, target=False)
    governor.arm(0.1)
    with pytest.raises(PPMPError):
        governor.follow(0.1, arm.joints, STILL, age)
    run(governor, 0.1, 0.2, target=False)
    assert ("Synchronise" in governor.reason, "overloaded" in governor.reason) == (
        clocks,
        not clocks,
    )
