import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_controller.motion.limits import PERIOD, Limits, stream_bounds
from ppmp_controller.safety.supervisor import State, Supervisor
from ppmp_core import PPMPError

NAMES = ("elbow", "shoulder")


class Rig:
    """A supervisor, and a robot that is wherever it was last told to be."""

    def __init__(self, robot):
        self.supervisor = Supervisor(robot, Limits())
        self.now, self.path = 0.0, [np.array([0.5, -0.5])] * 4
        self.run(0.01)

    def run(self, seconds, reference=None, answering=True, offset=0.0):
        for tick in range(round(seconds / PERIOD)):
            self.now += PERIOD
            if answering:
                velocity = (self.path[-1] - self.path[-2]) / PERIOD
                self.supervisor.observe(self.now, self.path[-1] + offset, velocity)
            if reference is not None and tick % 16 == 0:
                self.supervisor.follow(self.now, NAMES, reference)
            setpoint = self.supervisor.step(self.now, PERIOD)
            self.path.append(self.path[-1] if setpoint is None else np.array(setpoint[0]))
        return self.supervisor.state

    def arm(self):
        self.supervisor.arm(self.now)


@pytest.fixture
def rig(arm):
    return Rig(arm)


@pytest.fixture
def moving(rig):
    rig.arm()
    rig.run(0.4, (1.9, 1.9))
    assert (rig.path[-1] - rig.path[-2]).max() > 1.5 * PERIOD
    return rig


def test_moves_only_once_armed_and_then_from_the_measured_pose(rig, arm, assert_within):
    assert rig.run(1, (1, 1)) is State.DISARMED
    assert rig.supervisor.step(rig.now, PERIOD) is None
    rig.arm()
    assert rig.run(2, (1, 1)) is State.FOLLOWING
    assert rig.path[-1] == pytest.approx([1, 1])
    assert_within(rig.path, stream_bounds(arm, Limits()))


def test_a_dropout_does_not_cut_the_gentle_start_short(arm):
    peaks = []
    for gap in (0.0, 0.13):
        rig = Rig(arm)
        rig.arm()
        rig.run(0.01, (1.5, 0.5))
        rig.run(gap)
        rig.run(1.5, (1.5, 0.5))
        peaks.append(np.diff(rig.path, axis=0).max())
    assert peaks[1] < 1.1 * peaks[0]


def test_matches_joints_by_name(rig):
    rig.arm()
    for _ in range(60):
        rig.supervisor.follow(rig.now, NAMES[::-1], (0.2, 0.9))
        rig.run(0.03)
    assert rig.path[-1] == pytest.approx([0.9, 0.2])


def test_a_stale_target_brakes_and_a_fresh_one_resumes_gently(moving):
    assert moving.run(0.06) is State.FOLLOWING
    assert moving.run(1) is State.HOLDING
    rest = moving.path[-1]
    assert (rest == moving.path[-300]).all()
    assert moving.run(0.15, rest - 1) is State.FOLLOWING
    assert 0 < (rest - moving.path[-1]).max() < 0.06  # at the limits, it would be 0.2


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        (lambda rig: rig.supervisor.fault("stopped by a call"), "stopped by a call"),
        (lambda rig: rig.run(0.25, (1.9, 1.9), answering=False), "silent"),
        (lambda rig: rig.run(0.002, offset=np.array([0, 0.5])), "0.50 in shoulder"),
    ],
)
def test_a_fault_brakes_and_latches_until_reset(moving, arm, assert_within, cause, words):
    cause(moving)
    assert moving.run(1, (0, 0)) is State.FAULT
    assert (moving.path[-1] == moving.path[-300]).all()
    with pytest.raises(PPMPError, match=words):
        moving.arm()
    moving.supervisor.reset()
    assert moving.run(0.1, (0, 0)) is State.DISARMED
    moving.arm()
    assert moving.run(0.5, (0, 0)) is State.FOLLOWING
    assert_within(moving.path, stream_bounds(arm, Limits()))


def test_will_not_arm_a_robot_that_is_moving_or_absent(moving):
    moving.supervisor.disarm("test")
    with pytest.raises(PPMPError, match="still moving"):
        moving.arm()
    moving.run(1, answering=False)
    with pytest.raises(PPMPError, match="does not answer"):
        moving.arm()


@pytest.mark.parametrize(
    ("names", "positions", "age", "words"),
    [
        (NAMES, (0, np.nan), 0, "NaN"),
        (NAMES, (np.inf, 0), 0, "infinity"),
        (("elbow", "knee"), (0, 0), 0, "knee, shoulder"),
        (("elbow", "shoulder", "elbow"), (0, 0, 0), 0, "named twice"),
        (NAMES, (0,), 0, "2 names and 1 positions"),
        (NAMES, (0, 0), 2.0, "2.00 s old"),
    ],
)
def test_a_bad_reference_is_refused_and_moves_nothing(rig, names, positions, age, words):
    rig.arm()
    with pytest.raises(PPMPError, match=words):
        rig.supervisor.follow(rig.now, names, positions, age)
    assert rig.run(0.1) is State.HOLDING
    assert (rig.path[-1] == rig.path[0]).all()


numbers = st.floats(-3, 3) | st.floats()
events = st.sampled_from(["arm", "arm", "reset", "disarm", "fault", "wait"]) | st.tuples(
    numbers, numbers
)


@given(st.lists(st.tuples(events, st.floats(0.002, 0.4)), max_size=20))
def test_no_sequence_of_calls_and_references_exceeds_a_limit(arm, assert_within, sequence):
    rig = Rig(arm)
    rig.arm()
    for event, seconds in sequence:
        try:
            if event == "arm":
                rig.arm()
            elif event == "reset":
                rig.supervisor.reset()
            elif event in ("disarm", "fault"):
                getattr(rig.supervisor, event)("test")
            rig.run(seconds, event if isinstance(event, tuple) else None)
        except PPMPError:
            rig.run(seconds)
    assert rig.run(2) is not State.FOLLOWING
    assert not rig.supervisor.moving
    assert_within(rig.path, stream_bounds(arm, Limits()))
