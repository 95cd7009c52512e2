"""What goes wrong between the bridge and a real robot, against the C receiver."""

import math

import numpy as np
import pytest

from mishap_rig import Rig
from mishap_rule import breaches
from mishap_sequences import play, two_joints
from ppmp_controller.drivers.wire import Kind, decode
from ppmp_controller.motion.limits import PERIOD, Limits
from ppmp_controller.safety.supervisor import State, Supervisor

SLOW = Limits(speed=0.1)


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    return two_joints(tmp_path_factory.mktemp("robot"))


@pytest.fixture
def moving(robot):
    def moving(limits=SLOW, seconds=1.0):
        rig = Rig(robot, limits, start=-1.0)
        rig.reference = np.array([1.9, 1.9])
        assert rig.order("arm")
        assert rig.run(seconds) is State.FOLLOWING
        assert (rig.setpoints[-1] - rig.setpoints[-2]).max() > 0.25 * PERIOD
        return rig

    return moving


def travel(rig, seconds):
    """Of the set-point, in that much more time."""
    start = len(rig.setpoints) - 1
    rig.run(seconds)
    return np.ptp(rig.setpoints[start:], axis=0).max()


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in (0, 50, 100)], ids=str)
def test_no_mix_of_mishaps_breaks_the_rule(robot, seeds):
    assert {seed: found for seed in seeds if (found := breaches(play(robot, seed)))} == {}


@pytest.mark.parametrize("joint", [0, 1])
def test_nor_does_one_in_which_a_single_joint_is_blocked(robot, joint):
    assert {
        seed: found for seed in range(25) if (found := breaches(play(robot, seed, joint)))
    } == {}


RARE = {
    4158: "It is let go while the receiver draws its set-point back, and that takes 0.5 s to end.",
    5182: "It is let go within a round trip of being drawn back, so the set-point twitches.",
    9271: "The same after an outage, so the twitch is at the receiver's own limits.",
    464: "The replies come back just in time, and the stream must not skip a datagram.",
    4203: "A short gap as it stops leaves the receiver 0.7 mrad off, which the next arm closes.",
    5662: "It is let go while its set-point is drawn back, and blocked again as that brakes.",
} | dict.fromkeys([1966, 2526, 7782, 7825, 8344], "Gaps and blocks overlap.")


@pytest.mark.parametrize("seed", RARE)
def test_nor_does_a_rare_mix(robot, seed):
    assert breaches(play(robot, seed)) == [], RARE[seed]


def smooth(size, seconds):
    """A change of that size over that time, whose jerk is finite."""
    return lambda time: size * np.polyval([6, -15, 10, 0, 0, 0], np.clip(time / seconds, 0, 1))


@pytest.mark.parametrize(
    ("seed", "start", "joint", "change", "caught"),
    [
        (7, 1.5, 1, lambda time: 1.0 * (abs(time) < PERIOD / 2), "velocity"),  # being drawn back
        (7, 1.45, 1, smooth(-0.5, 0.15), "velocity"),  # the right way, beyond the robot's limit
        (7, 1.5, 0, smooth(0.02, 0.03), "acceleration"),
        (7, 1.75, 1, smooth(0.05, 0.5), "motion away from a block"),
        (7, 1.75, 0, smooth(0.05, 0.5), "motion away from a block"),  # on, past the robot
        (5182, 1.4, 1, smooth(-0.05, 0.05), "velocity"),  # with no gap, the bridge's limits hold
        (4158, 1.25, 0, smooth(0.01, 0.1), "motion away from a block"),
        (1049, 1.45, 1, smooth(-0.02, 0.2), "motion away from a block"),  # on, after it has braked
        (4203, 1.44, 0, smooth(0.01, 0.008), "unasked motion"),  # more than a gap leaves
        (9271, 1.85, 1, smooth(3e-5, 0.02), "jerk"),
        (9271, 2.5, 0, smooth(1e-3, 0.1), "unasked motion"),
    ],
)
def test_a_fault_that_is_planted_in_one_joint_is_caught(robot, seed, start, joint, change, caught):
    rig = play(robot, seed)
    rig.setpoints = np.array(rig.setpoints)
    rig.setpoints[:, joint] += change(PERIOD * np.arange(len(rig.setpoints)) - start)
    found = breaches(rig)
    assert any(each.startswith(f"{caught} in joint {joint}") for each in found), found
    assert not any(f"joint {1 - joint}" in each for each in found)


@pytest.mark.parametrize("ignored", [["interrupt"], ["fault", "disarm"]], ids=str)
def test_the_rule_is_broken_by_a_bridge_that_ignores_gaps_or_orders(robot, monkeypatch, ignored):
    for name in ignored:
        monkeypatch.setattr(Supervisor, name, lambda *arguments: None)
    assert sum(bool(breaches(play(robot, seed))) for seed in range(15)) > 1


def stop_and_arm(rig, order):
    rig.order(order)
    rig.run(1.2)
    assert rig.order("reset")
    assert rig.order("arm")
    rig.run(0.5)
    return rig.setpoints[-1]


@pytest.mark.parametrize("order", ["disarm", "stop"])
@pytest.mark.parametrize(("limit", "sag"), [(0.35, 0.05), (0.08, 0.03), (0.08, -0.07)])
def test_stopping_and_arming_a_sagging_arm_moves_nothing(moving, order, limit, sag):
    rig = moving(Limits(speed=0.1, tracking_error=(limit,)))
    rig.sag, rig.reference = sag, None
    rig.run(0.5)
    rest = rig.setpoints[-1]
    for _ in range(3):
        assert stop_and_arm(rig, order) == pytest.approx(rest, abs=1e-5)


def test_a_sag_as_large_as_an_obstacles_push_is_given_way_to_only_once(moving):
    rig = moving(Limits(), 0.4)
    rig.sag, rig.reference = 0.2, None
    rig.run(1.5)
    later = [stop_and_arm(rig, "stop") for _ in range(3)]
    assert later[0] == pytest.approx(np.max(rig.setpoints, axis=0) - 0.2, abs=1e-3)
    assert np.ptp(later, axis=0).max() < 1e-5


def test_a_push_is_never_taken_for_a_sag_that_is_then_commanded(robot):
    rig = Rig(robot, Limits())
    rig.order("arm")
    rig.run(0.2)
    rig.sag = 0.3
    rig.run(0.5)
    rig.sag, rig.stalled = 0.0, True
    rig.run(0.1)
    rig.stalled = False
    assert travel(rig, 1.0) < 1e-6


@pytest.mark.parametrize(("speed", "armed"), [(0.2, False), (0.05, False), (0.01, True)])
def test_rest_is_judged_by_the_joints_own_limit(robot, speed, armed):
    rig = Rig(robot, Limits(velocity=(0.1,)))
    for _ in range(250):
        rig.sag += speed * PERIOD
        rig.run(PERIOD)
    assert rig.order("arm") == armed


def test_a_stop_during_an_outage_stays_a_stop(moving):
    rig = moving()
    rig.commands_lost = rig.replies_lost = True
    rig.run(0.05)
    rig.order("stop")
    rig.run(0.11)
    rig.commands_lost = rig.replies_lost = False
    assert travel(rig, 1.0) < 1e-6
    assert (rig.states[-1], rig.reason) == (State.FAULT, "a call to stop")


@pytest.mark.parametrize("limits", [SLOW, Limits()])
@pytest.mark.parametrize("outage", [0, 0.1])
def test_a_blocked_robot_is_pushed_no_longer(moving, limits, outage):
    rig = moving(limits, 0.5)
    rig.blocked = True
    rig.run(0.08)
    rig.commands_lost = True
    rig.run(outage)
    rig.commands_lost = False
    assert rig.run(3) is State.FAULT
    assert "does not follow" in rig.reason or "tracking error" in rig.reason
    assert rig.setpoints[-1] == pytest.approx(rig.position, abs=0.02 + 0.02 * bool(outage))


def test_a_slight_strain_after_an_outage_is_not_taken_for_sag(moving):
    rig = moving()
    rig.blocked = True
    rig.run(0.15)
    rig.commands_lost = rig.replies_lost = True
    rig.order("stop")
    rig.run(0.1)
    assert np.abs(rig.setpoints[-1] - rig.position).max() > 0.05
    rig.commands_lost = rig.replies_lost = False
    rig.run(2)
    assert rig.setpoints[-1] == pytest.approx(rig.position, abs=1e-3)


@pytest.mark.parametrize("mishap", ["stalled", "commands_lost", "replies_lost"])
def test_drawing_back_goes_on_after_a_gap(moving, mishap):
    rig = moving(Limits(), 0.5)
    rig.blocked = True
    while (rig.setpoints[-1] - rig.setpoints[-2]).max() > -0.1 * PERIOD:
        rig.run(PERIOD)
        assert rig.now < 3, "the set-point is never drawn back"
    setattr(rig, mishap, True)
    rig.run(0.1)
    assert np.abs(rig.setpoints[-1] - rig.position).max() > 0.1
    setattr(rig, mishap, False)
    rig.run(2)
    assert rig.setpoints[-1] == pytest.approx(rig.position, abs=1e-3)


def test_a_robot_that_never_follows_is_never_sent_far(robot):
    rig = Rig(robot, Limits())
    rig.blocked, rig.reference = True, np.array([1.9, 1.9])
    rig.order("arm")
    assert travel(rig, 2) < 0.03
    assert "does not follow" in rig.reason
    assert rig.setpoints[-1] == pytest.approx(rig.position, abs=1e-3)


@pytest.mark.parametrize("seconds", [0.02, 0.03, 0.06, 0.15])
def test_the_packets_keep_the_limits_by_their_own_clock_through_a_stall(moving, seconds):
    rig = moving()
    rig.stalled = True
    rig.run(seconds)
    rig.stalled = False
    rig.run(0.01)
    assert ("bridge stalled" in rig.reason) == (seconds > 0.025)
    assert rig.run(1) is State.FOLLOWING
    packets = [each for each in map(decode, rig.commands) if each.kind is Kind.COMMAND]
    time, values = np.split(np.array([each.values for each in packets]), [1], axis=1)
    intervals, (position, velocity, _) = np.diff(time, axis=0), np.split(values, 3, axis=1)
    assert (np.abs(np.diff(position, axis=0)) / intervals <= 1.001 * rig.bounds.velocity).all()
    assert (np.abs(np.diff(velocity, axis=0)) / intervals <= 1.001 * rig.bounds.acceleration).all()
    assert not breaches(rig)


def test_a_long_stall_is_a_fault_of_the_bridge(moving):
    rig = moving()
    rig.stalled = True
    rig.run(0.25)
    rig.stalled = False
    assert (rig.run(0.1), rig.reason) == (State.FAULT, "the bridge stalled for 252 ms")


def test_a_wrapped_joint_goes_the_short_way_and_is_armed_again_without_a_turn(robot):
    rig = Rig(robot, Limits(), start=1.9)
    for angle in (3.0, -3.0):
        rig.reference = np.array([1.9, angle])
        assert rig.order("arm")
        assert rig.run(1.5) is State.FOLLOWING
    rig.order("disarm")
    rig.run(0.3)
    assert rig.order("arm")
    assert travel(rig, 1) < 1e-3
    assert decode(rig.commands[-1]).values[2] == pytest.approx(math.tau - 3.0, abs=1e-3)


def test_a_new_bridge_does_not_unwind_a_wrapped_joint(robot):
    rig = Rig(robot, Limits(margin=(0,)), start=1.9)
    rig._receiver = type(rig._receiver)(robot.joints, rig.bounds, np.array([1.9, 3.3]))
    rig.run(1)
    assert rig.order("arm")
    assert travel(rig, 0.5) < 1e-6


@pytest.mark.parametrize(("absence", "state"), [(1, State.FOLLOWING), (3, State.DISARMED)])
@pytest.mark.parametrize("cause", ["target", "link"])
def test_it_resumes_only_after_a_brief_loss(moving, absence, state, cause):
    rig = moving(Limits(speed=0.1, max_hold=2.0, silence=30.0))
    reference, rig.commands_lost = rig.reference, cause == "link"
    rig.reference = None if cause == "target" else reference
    rig.run(absence)
    rig.reference, rig.commands_lost = reference, False
    assert (travel(rig, 1) > 0.01, rig.states[-1]) == (state is State.FOLLOWING, state)
    assert ("max_hold" in rig.reason) == (state is State.DISARMED)


@pytest.mark.parametrize("rate", [5, 9])
def test_too_low_a_rate_is_a_steady_state_that_says_so(robot, rate):
    rig = Rig(robot, Limits())
    rig.rate, rig.reference = rate, np.array([1.0, 1.0])
    rig.order("arm")
    rig.run(3)
    assert set(rig.states[-1200:]) == {State.HOLDING}
    assert f"references come at {rate} Hz" in rig.reason
    rig.rate = 30
    assert rig.run(0.4) is State.FOLLOWING
