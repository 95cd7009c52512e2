"""Random stalls, outages, blocks, stops, resets and re-arms, against the bridge's rule.

The rule: the C receiver's set-points move only as the bridge's limits allow, and only while it is
armed. Three motions are the receiver's own. It bridges a gap shorter than its time-out. After a
longer one it brakes at its own limits. And it may draw a set-point back to a blocked robot.
"""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from mishap_rig import Rig
from ppmp_controller.drivers.driver import LinkSettings
from ppmp_controller.drivers.receiver import Mode
from ppmp_controller.motion.limits import PERIOD, Limits
from ppmp_controller.safety.supervisor import State
from ppmp_core.robots.robot import Robot

FLAGS = {
    "stall": ("stalled",),
    "outage": ("commands_lost", "replies_lost"),
    "deaf": ("replies_lost",),
    "block": ("blocked",),
}
EVENTS = (*FLAGS, "stop", "disarm", "reset", "re-arm", "re-arm", "target", "no target")

ROUNDING = 1.02
ROUND_TRIP = 0.006
"""The bridge cannot know of a release any sooner [s]."""

URDF = """<robot name="pair"><link name="base"/><link name="upper"/><link name="hand"/>
<joint name="lift" type="revolute"><parent link="base"/><child link="upper"/>
<limit lower="-2" upper="2" effort="9" velocity="3"/></joint>
<joint name="turn" type="continuous"><parent link="upper"/><child link="hand"/>
<limit effort="9" velocity="4"/></joint></robot>"""


def two_joints(folder: Path) -> Robot:
    """One of them continuous, and reported within ±π."""
    (folder / "pair.urdf").write_text(URDF)
    return Robot(str(folder / "pair.urdf"), ("lift", "turn"), (0, 0), ("hand",))


def play(robot: Robot, seed: int) -> Rig:
    """Mishaps overlap, and come while the robot moves. At the end it is stopped and left alone."""
    random = np.random.default_rng(seed)
    limits = Limits(speed=random.choice([0.1, 0.4, 1.0]), resume=0.2, max_hold=1.0)
    rig = Rig(robot, limits, start=random.uniform(1.2, 1.9))
    rig.order("arm")
    rig.sag = random.choice([0, 0.03])
    rig.run(0.17)
    rig.reference, ends = random.uniform((-2.5, 3), (2.5, 4.5)), dict[str, float]()
    rig.run(random.uniform(0.1, 0.4))
    for event in random.choice(EVENTS, 5):
        if event in FLAGS:
            length = random.choice([0.03, 0.06, 0.2, 0.7]) * random.uniform(0.5, 1.5)
            ends |= dict.fromkeys(FLAGS[event], rig.now + length * (3 if event == "block" else 1))
        elif "target" in event:
            rig.reference = random.uniform(-4, 4, 2) if event == "target" else None
        elif not rig.stalled:
            for order in ("reset", "arm") if event == "re-arm" else (event,):
                rig.order(order)
        until = rig.now + random.choice([0.02, 0.15, 0.5]) * random.uniform(0.5, 1.5)
        while rig.now < until:
            vars(rig).update({flag: rig.now < end for flag, end in ends.items()})
            rig.run(0.004)
    rig.stalled = rig.commands_lost = rig.replies_lost = False
    rig.order("stop")
    rig.run(0.4)
    return rig


def breaches(rig: Rig) -> list[str]:
    path, bounds = np.array(rig.setpoints), rig.bounds
    velocity = np.diff(path, axis=0, prepend=path[:1]) / PERIOD
    acceleration = np.diff(velocity, axis=0, prepend=velocity[:1]) / PERIOD
    strain = path - rig.positions
    reported = np.roll(strain, round(ROUND_TRIP / PERIOD), axis=0)
    toward = _any(np.minimum(strain * velocity, reported * velocity) < -1e-6)
    # Toward where a blocked robot is, or lately was. The receiver's correction then dies away.
    relieving = _lately(np.array(rig.blocks), 0.3) & _lately(toward, 0.3)
    dying = _lately(relieving, 0.3)[:, None] & (velocity * acceleration < 0)
    commanded = np.array([mode is Mode.FOLLOWING for mode in rig.modes])
    own_braking = _lately(~commanded, 0.004)
    armed = np.array([state in (State.HOLDING, State.FOLLOWING) for state in rig.states])
    stopping = (bounds.velocity / bounds.acceleration + 3 * bounds.acceleration / bounds.jerk).max()
    may_move = _lately(armed, stopping + 2 * LinkSettings.watchdog)
    # A receiver bridges a gap with the last acceleration, for up to its time-out, and catches up.
    bridging = _lately(np.array(rig.gaps), 0.15)[:, None] * bounds.jerk * LinkSettings.watchdog
    fastest = ROUNDING * bounds.velocity + bridging * LinkSettings.watchdog
    hardest = ROUNDING * bounds.acceleration + bridging
    found = {
        "position": _any((path < bounds.lower - 0.03) | (path > bounds.upper + 0.03)),
        "velocity": _any(np.abs(velocity) > fastest) & ~relieving,
        "acceleration": _any(np.abs(acceleration) > hardest) & ~(own_braking | relieving),
        "unarmed motion": _any((np.abs(velocity) > 1e-3) & ~dying) & ~(may_move | relieving),
    }
    return [f"{name} at {PERIOD * at.argmax():.3f} s" for name, at in found.items() if at.any()]


def _any(per_joint: np.ndarray) -> np.ndarray:
    return np.asarray(per_joint.any(axis=1))


def _lately(flags: np.ndarray, seconds: float) -> np.ndarray:
    return np.convolve(flags, np.ones(round(seconds / PERIOD) + 1))[: len(flags)] > 0


def judge(robot: Robot, seed: int) -> tuple[list[str], float]:
    rig = play(robot, seed)
    return breaches(rig), rig.now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=10_000)
    seeds = range(parser.parse_args().sequences)
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(judge, two_joints(Path(folder))), seeds, chunksize=20))
    broken = {seed: found for seed, (found, _) in enumerate(results) if found}
    hours = sum(seconds for _, seconds in results) / 3600
    print(
        f"{len(broken)} of {len(seeds)} sequences break the rule, in {hours:.1f} simulated hours."
    )
    if broken:
        kinds = Counter(each.partition(" at ")[0] for found in broken.values() for each in found)
        sys.exit(f"{dict(kinds)}; the first: {list(broken.items())[:12]}")


if __name__ == "__main__":
    main()
