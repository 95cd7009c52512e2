"""When the hands have met, and what the arm and the gripper then do."""

import numpy as np
import pytest

from ppmp_controller.handover.state_machine import GripperSettings, Handover
from ppmp_controller.handover.trigger import Meeting, MeetingSettings
from ppmp_controller.motion.limits import PERIOD, Limits
from ppmp_controller.safety.supervisor import State, Supervisor
from ppmp_core.robots.kinematics import Kinematics
from ppmp_sim.synthetic.handovers import reach

OUT = [0.6, 0.4]


class Rig:
    """Its gripper takes 0.3 s, and ends with ``result``. The glove waits where OUT has the hand."""

    def __init__(self, arm, **settings):
        self.arm, self.supervisor = arm, Supervisor(arm, Limits(max_hold=2.0))
        settings = GripperSettings("close", service="gripper", **settings)
        self.handover = Handover(arm, self.supervisor, MeetingSettings(), settings, self)
        self.glove = Kinematics(arm).hands(np.array(OUT))[0] + (0.06, 0, 0)
        self.path, self.moves, self.now, self.result = [np.array(arm.home, float)], [], 0.0, ""
        self.run(0.3)

    def move(self, close):
        self.moves.append((close, self.now))

    @property
    def outcome(self):
        return self.result if self.now - self.moves[-1][1] > 0.3 else None

    def run(self, seconds, reference=OUT, until=lambda: False):
        for _ in range(round(seconds / PERIOD)):
            self.now = len(self.path) * PERIOD
            self.supervisor.observe(self.now, self.path[-1], 0 * self.path[-1])
            if len(self.path) % 10 == 0:
                self.handover.tick(self.now)
                self.handover.see(self.now, self.glove)
                self.handover.follow(self.now, self.arm.joints, reference, 0.0)
            self.path.append(
                np.array((self.supervisor.step(self.now, PERIOD) or self.path[-1:])[0])
            )
            if until():
                return

    def until_it_closes(self):
        self.supervisor.arm(self.now)
        self.run(5, until=lambda: len(self.moves) == 2)


def test_it_holds_still_while_it_closes_and_goes_home_and_keeps_the_object(arm):
    rig = Rig(arm)
    assert not rig.moves
    rig.until_it_closes()
    rig.run(1.25, reference=[1.0, 1.0])
    assert np.ptp(rig.path[-625:], axis=0).max() < 1e-3
    assert rig.path[-1] == pytest.approx(OUT, abs=0.005)
    rig.run(6)
    assert rig.path[-1] == pytest.approx(arm.home, abs=0.01)
    assert [close for close, _ in rig.moves] == [False, True]
    assert rig.supervisor.state is State.DISARMED
    assert "changed hands" in rig.supervisor.reason


@pytest.mark.parametrize("rest", [(1, 0), (-1, 1)], ids=["home", "the same with the other elbow"])
def test_with_repeat_it_waits_for_the_glove_to_withdraw(arm, rest):
    rig = Rig(arm, repeat=True)
    rig.until_it_closes()
    rig.run(4.5)
    rig.run(0.5, reference=2 * np.array(OUT) - arm.home)  # further out is no withdrawal
    assert rig.path[-1] == pytest.approx(arm.home, abs=0.01)
    rig.run(0.2, reference=rest)
    rig.run(3)
    assert [close for close, _ in rig.moves] == [False, True, False, True]


def test_after_a_stop_it_carries_the_object_home_before_it_opens(arm):
    rig = Rig(arm)
    rig.until_it_closes()
    rig.run(1.7)
    rig.supervisor.fault("stopped")
    rig.run(1)
    rig.supervisor.reset()
    rig.supervisor.arm(rig.now)
    rig.run(3)
    assert rig.path[-1] == pytest.approx(arm.home, abs=0.01)
    assert len(rig.moves) == 2


@pytest.mark.parametrize(("result", "words"), [("failed: jam", "jam"), (None, "gripper.timeout")])
def test_a_gripper_that_fails_is_a_fault_and_the_arm_stays(arm, result, words):
    rig = Rig(arm)
    rig.until_it_closes()
    rig.result = result
    rig.run(6)
    assert (rig.supervisor.state, words in rig.supervisor.reason) == (State.FAULT, True)
    assert rig.path[-1] == pytest.approx(OUT, abs=0.005)


@pytest.mark.parametrize("rate", [15, 30, 200])
@pytest.mark.parametrize("duration", [0.5, 1.0, 1.4])
@pytest.mark.parametrize(("stay", "meets"), [(0.0, False), (0.8, True)])
def test_a_feint_right_up_to_a_waiting_hand_is_no_meeting(rate, duration, stay, meets):
    meeting, random, met = Meeting(MeetingSettings()), np.random.default_rng(0), False
    time = np.arange(0, 2 * duration + stay, 1 / rate)
    shares = np.minimum(time, time[-1] - time) / duration
    for now, glove in zip(
        time, reach(np.array([0.5, 0, 0]), np.array([0.06, 0, 0]), shares), strict=True
    ):
        meeting.see(now, random.normal(glove, 0.004), np.zeros(3))
        met |= meeting.met(now)
    assert met == meets
