"""Random stalls, outages, blocks, stops, resets and re-arms, on a robot of two joints."""

from pathlib import Path

import numpy as np

from mishap_rig import Rig
from ppmp_controller.motion.limits import Limits
from ppmp_core.robots.robot import Robot

FLAGS = {
    "stall": ("stalled",),
    "outage": ("commands_lost", "replies_lost"),
    "deaf": ("replies_lost",),
    "block": ("blocked",),
}
EVENTS = (*FLAGS, "stop", "disarm", "reset", "re-arm", "re-arm", "target", "no target")

URDF = """<robot name="pair"><link name="base"/><link name="upper"/><link name="hand"/>
<joint name="lift" type="revolute"><parent link="base"/><child link="upper"/>
<limit lower="-2" upper="2" effort="9" velocity="3"/></joint>
<joint name="turn" type="continuous"><parent link="upper"/><child link="hand"/>
<limit effort="9" velocity="4"/></joint></robot>"""


def two_joints(folder: Path) -> Robot:
    """One of them continuous, and reported within ±π."""
    (folder / "pair.urdf").write_text(URDF)
    return Robot(str(folder / "pair.urdf"), ("lift", "turn"), (0, 0), ("hand",))


def play(robot: Robot, seed: int, joint: int | None = None) -> Rig:
    """Mishaps overlap, and come while the robot moves. At the end it is stopped and left alone.

    A block holds that ``joint``, or else both.
    """
    random = np.random.default_rng(seed)
    limits = Limits(speed=random.choice([0.1, 0.4, 1.0]), resume=0.2, max_hold=1.0)
    rig = Rig(robot, limits, start=random.uniform(1.2, 1.9))
    rig.blockable = np.array([joint in (None, 0), joint in (None, 1)])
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
