"""Plans, played as joint_trajectory_controller plays them: each replaces the last as it arrives."""

import numpy as np
import pytest
from scipy.interpolate import BPoly

from ppmp_controller.drivers.trajectory_stream import TrajectoryStream
from ppmp_controller.motion.limits import PERIOD, Limits, stream_bounds
from ppmp_controller.safety.supervisor import State, Supervisor


def play(arm, seconds, stalled):
    supervisor, stream = Supervisor(arm, Limits(speed=0.5)), TrajectoryStream(0.03)
    path, plans, on_its_way, spline = [np.zeros(2)] * 3, [], [], None
    for tick, now in enumerate(np.arange(0, seconds, PERIOD)):
        if not stalled(now):
            supervisor.observe(now, path[-1], (path[-1] - path[-2]) / PERIOD, stream.due(now))
            if not tick:
                supervisor.arm(now)
            if tick % 16 == 0:
                supervisor.follow(now, arm.joints, np.sin([3 * now, 2 * now]))
            if not stream.in_time(now):
                stream.missed(now, now, supervisor, "a stall")
            if plan := stream.advance(now, now, supervisor):
                stream.sent(plan)
                plans.append((now, plan))
                on_its_way.append((now + 0.006, plan))
        if on_its_way and on_its_way[0][0] <= now:
            spline = on_its_way.pop(0)[1]
        path.append(path[-1] if spline is None else sample(spline, now))
    return np.array(path), plans, supervisor


def sample(plan, now):
    index = np.searchsorted([time for time, _ in plan], now)
    if index == len(plan):
        return np.array(plan[-1][1][0])
    times, values = zip(*plan[index - 1 : index + 1], strict=True)
    return BPoly.from_derivatives(times, np.array(values))(now)


@pytest.mark.parametrize("stall", [0, 0.02, 0.035, 0.15, 99])
def test_through_any_stall_or_death_it_plays_smoothly_and_ends_at_rest(arm, stall):
    path, plans, supervisor = play(arm, 2.0, lambda now: 1.0 < now < 1.0 + stall)
    bounds = stream_bounds(arm, Limits(speed=0.5))
    for order, limit in ((1, bounds.velocity), (2, 1.05 * bounds.acceleration)):
        assert (np.abs(np.diff(path, order, axis=0)) / PERIOD**order <= 1.001 * limit).all()
    for now, plan in plans:
        assert plan[0][0] < now < plan[-1][0]
        assert (np.diff([time for time, _ in plan]) > 0).all()
        assert plan[-1][1][1] == [0, 0]
    assert np.ptp(path[400:500], axis=0).max() > 0.05
    assert (np.ptp(path[-50:], axis=0).max() == 0) == (stall == 99)
    assert supervisor.state is State.FOLLOWING
