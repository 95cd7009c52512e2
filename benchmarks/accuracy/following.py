"""From references at any rate to set-points: the lag, and the acceleration beside the ideal's."""

import math

import numpy as np

from ppmp_bringup.scenario import load_scenario
from ppmp_controller.motion.limits import PERIOD
from ppmp_controller.safety.supervisor import Supervisor
from ppmp_core.arrays import Array

PACE = 4.0  # rad/s
TIME = np.arange(0, 6, PERIOD)


def follow(rate: float, speed: float) -> Array:
    """One shoulder of the shipped robot swings with that peak ``speed`` [rad/s]."""
    scenario = load_scenario("handover")
    robot, joint = scenario.robot, scenario.robot.joints.index("right_shoulder_pitch_joint")
    supervisor, path, sent = Supervisor(robot, scenario.limits), [np.array(robot.home)], 0
    for now in TIME:
        supervisor.observe(now, path[-1], 0 * path[-1])
        supervisor.arm(now)
        if now >= (stamp := sent / rate) - 1e-9:
            reference = list(robot.home)
            reference[joint] += speed / PACE * (math.cos(PACE * stamp) - 1)
            supervisor.follow(now, robot.joints, reference, now - stamp)
            sent += 1
        setpoint = supervisor.step(now, PERIOD)
        assert setpoint
        path.append(np.array(setpoint[0]))
    return np.array(path[1:])[:, joint]


def main() -> None:
    settled = math.tau / PACE * 2 > TIME[-1] - TIME
    for rate in (15, 30, 100, 500):
        cells = []
        for speed in (0.5, 3.0):
            path = follow(rate, speed)[settled]
            lag = -np.angle((path - path.mean()) @ np.exp(-1j * PACE * TIME[settled])) / PACE
            ratio = np.diff(path, 2).std() / PERIOD**2 / (speed * PACE / math.sqrt(2))
            cells.append(f"at {speed:g} rad/s, {1000 * lag:.0f} ms late, acceleration x{ratio:.2f}")
        print(f"{rate:3} Hz: {'; '.join(cells)}")


if __name__ == "__main__":
    main()
