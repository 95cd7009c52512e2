import numpy as np
import pytest

from ppmp_controller.motion.limits import Limits
from ppmp_controller.safety.supervisor import State, Supervisor
from ppmp_controller.safety.watchdogs import StopSettings
from ppmp_core import PPMPError

STILL = np.zeros(2)


def run(supervisor, start, end, each=lambda now: None, target=True):
    for now in np.arange(start, end, 0.01):
        each(now)
        supervisor.observe(now, STILL, STILL)
        if target:
            supervisor.follow(now, ("elbow", "shoulder"), STILL)
        supervisor.step(now, 0.01)
    return supervisor.state


@pytest.mark.parametrize("released", [False, None])
def test_a_dead_mans_switch_must_be_held_and_heard(arm, released):
    supervisor = Supervisor(arm, Limits(), StopSettings("pedal", stops_on=False))
    run(supervisor, 0, 0.1)
    with pytest.raises(PPMPError, match="pedal is silent"):
        supervisor.arm(0.1)
    supervisor.hear_stop_input(0.1, True)
    supervisor.arm(0.1)
    assert (
        run(supervisor, 0.1, 2, lambda now: supervisor.hear_stop_input(now, True))
        is State.FOLLOWING
    )
    if released is not None:
        supervisor.hear_stop_input(2, released)
    assert run(supervisor, 2, 2.3) is State.FAULT
    assert run(supervisor, 2.3, 3, lambda now: supervisor.hear_stop_input(now, True)) is State.FAULT
    assert "pedal" in supervisor.reason


def test_the_briefest_press_of_a_button_latches_and_a_held_one_bars_arming(arm):
    supervisor = Supervisor(arm, Limits(), StopSettings("button", timeout=0.0))
    supervisor.hear_stop_input(0, False)
    run(supervisor, 0, 1)
    supervisor.arm(1)
    assert run(supervisor, 1, 2) is State.FOLLOWING
    for pressed in (True, False, True):
        supervisor.hear_stop_input(2, pressed)
    assert run(supervisor, 2, 3) is State.FAULT
    supervisor.reset()
    with pytest.raises(PPMPError, match="button says stop"):
        supervisor.arm(3)


def test_a_roll_out_server_keeps_it_armed_between_roll_outs_and_not_beyond_its_own_life(arm):
    supervisor = Supervisor(arm, Limits(max_hold=1.0))
    run(supervisor, 0, 0.1)
    supervisor.arm(0.1)
    assert (
        run(supervisor, 0.1, 5, lambda now: supervisor.attend(now, False), False) is State.HOLDING
    )
    assert run(supervisor, 5, 8, lambda now: supervisor.attend(now, True)) is State.FOLLOWING
    assert run(supervisor, 8, 9.1) is State.DISARMED
    assert "server is gone" in supervisor.reason
    supervisor.arm(9.1)
    assert run(supervisor, 9.1, 12) is State.FOLLOWING


@pytest.mark.parametrize(("age", "clocks"), [(0.5, False), (-0.5, True), (3600, True)])
def test_a_late_reference_blames_the_clocks_only_if_no_load_explains_it(arm, age, clocks):
    supervisor = Supervisor(arm, Limits())
    run(supervisor, 0, 0.1, target=False)
    supervisor.arm(0.1)
    with pytest.raises(PPMPError):
        supervisor.follow(0.1, arm.joints, STILL, age)
    run(supervisor, 0.1, 0.2, target=False)
    assert ("Synchronise" in supervisor.reason, "overloaded" in supervisor.reason) == (
        clocks,
        not clocks,
    )
