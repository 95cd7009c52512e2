"""Finds where an arm does a handover best: its home, and the place where the hands meet."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import mujoco
import numpy as np

from ppmp.scaffold.fingers import furthest
from ppmp_bringup.console import ProgressLine
from ppmp_core import PPMPError
from ppmp_core.arrays import Array
from ppmp_core.robots.clearance import Clearance
from ppmp_core.robots.geometry import Detail
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot, joint_limits
from ppmp_core.robots.robot_spec import Linkage, robot_spec
from ppmp_core.robots.workspace import Plane, Workspace

BEARINGS = (0.0, -math.pi / 2, math.pi / 2, math.pi)
PLACES = (
    (0.6, 0.5, 0.22), (0.72, 0.15, 0.25), (0.72, 0.3, 0.22), (0.62, 0.3, 0.2), (0.8, 0.0, 0.25),
    (0.85, 0.1, 0.2), (0.72, -0.1, 0.25), (0.82, -0.25, 0.2), (0.68, -0.35, 0.2),
    (0.88, -0.1, 0.16), (0.6, 0.0, 0.16), (0.92, -0.15, 0.12),
)  # fmt: skip
"""Where the hand may meet, out and up from the shoulder, and how far back from there its home is:
as shares of the arm's reach."""

SPREAD = (0.03, 0.11, 0.08)
"""How far that place varies, as shares of a reach of up to 1 m."""

LEEWAY = (0.2, 0.15)
"""The final approach can go this share of the reach from that place, and at most this far [m]."""

JOINT_SPEED = 1.5  # rad/s
GUESSES = 10
GOOD, USABLE = 6.0, 18.0
"""The search ends at a layout that costs less than the first, and fails beyond the second."""


@dataclass(frozen=True, eq=False)
class Layout:
    """``rest`` and ``meet`` are of the robot's hand; ``ground`` is the table or the floor."""

    robot: Robot
    bearing: float
    rest: Array
    meet: Array
    spread: Array
    leeway: float
    ground: Plane | None
    clearance: float
    cost: float


class _Search:
    """With ``avoiding``, IK steers round the robot itself, which takes longer."""

    def __init__(self, robot: Robot, avoiding: bool) -> None:
        self._robot, self._kinematics = robot, Kinematics(robot)
        self._random = np.random.default_rng(0)
        self._span = np.clip(self._kinematics.bounds, *np.add.outer((-3.2, 3.2), robot.home))
        self._speeds = np.minimum(joint_limits(robot).velocity, JOINT_SPEED)
        self._shoulder, self._ground = _stand(robot)
        hands = [self._kinematics.hands(self._guess())[0] for _ in range(1500)]
        self._reach = float(np.linalg.norm(hands - self._shoulder, axis=1).max())
        self._size = min(self._reach, 1.0)
        self._leeway = min(LEEWAY[0] * self._reach, LEEWAY[1])
        self._gap = round(max(0.02 * self._size, 0.005), 3)
        workspace = Workspace(planes=(self._ground,) if self._ground else (), clearance=self._gap)
        self._clearance = Clearance(robot, workspace, room=1.2 if avoiding else 1.8)
        if avoiding:
            self._kinematics = Kinematics(robot, clearance=Clearance(robot, workspace, room=1.8))

    def layouts(self, bearing: float, out: float, up: float, back: float) -> Iterator[Layout]:
        axes, spread = Pose(rpy=(0.0, 0.0, bearing)).rotation.T, self._size * np.array(SPREAD)
        meet = self._shoulder + self._reach * np.array([out, 0.0, up]) @ axes
        rest = meet - self._size * np.array([back, 0.0, 0.04]) @ axes
        neutral, homes = np.array(self._robot.home), list[Array]()
        for guess in (neutral, *(self._guess() for _ in range(GUESSES))):
            self._kinematics.rest_at(neutral, guess)
            (home,), flaw = self._solve(rest[None], axes[0])
            turned = neutral + (home - neutral + math.pi) % math.tau - math.pi
            home = np.where((self._span[0] <= turned) & (turned <= self._span[1]), turned, home)
            if flaw < USABLE and all(np.abs(home - other).max() > 0.2 for other in homes):
                homes.append(home)
                robot = replace(self._robot, home=tuple((home.round(3) + 0.0).tolist()))
                cost = flaw + self._cost(home, meet, np.diag(spread) @ axes, axes[0])
                cost += self._cost_of_leeway(meet, axes) if cost < USABLE else 0.0
                around = spread, self._leeway, self._ground, self._gap
                yield Layout(robot, bearing, rest, meet, *around, cost)

    def _cost(self, home: Array, meet: Array, offsets: Array, ahead: Array) -> float:
        """About 1 for each flaw that would be noticed."""
        kinematics, signs = self._kinematics, np.array(list(itertools.product((-1, 1), repeat=3)))
        kinematics.rest_at(home)
        places = meet + np.vstack([np.zeros(3), signs @ offsets])
        joints, flaw = self._solve(places, ahead)
        # At each phase, the policy's joints are linear in the target.
        design = np.column_stack([places - meet, np.ones(len(places))])
        linear = design @ np.linalg.lstsq(design, joints, rcond=None)[0]
        bent = np.linalg.norm([kinematics.hands(row)[0] for row in linear] - places, axis=1).max()
        ways = (home + share * (row - home) for row in joints for share in (0.0, 0.5, 1.0))
        cramped = self._cramped(ways)
        seconds = (np.abs(joints - home) / self._speeds).max()
        self._clearance.pose(home)
        contorted = (((home - self._robot.home) / (np.ptp(self._span, axis=0) / 2)) ** 2).sum()
        return float(flaw + bent / 0.01 + 6 * cramped + seconds / 0.4 + contorted + self._droop())

    def _cost_of_leeway(self, meet: Array, axes: Array) -> float:
        """Up to 5, so that an arm without the room still gets a layout."""
        ends = [meet + sign * self._leeway * axis for axis in axes for sign in (1, -1)]
        solved = [self._solve(end[None], axes[0]) for end in ends]
        flaw = max(flaw for _, flaw in solved) + 6 * self._cramped(q[0] for q, _ in solved)
        return 5 * math.tanh(flaw / 5)

    def _cramped(self, poses: Iterable[Array]) -> float:
        gaps = (gap for pose in poses for gap in self._clearance.gaps(pose))
        return max((1 - gap.distance / gap.wanted for gap in gaps), default=0.0)

    def _droop(self) -> float:
        """On a table, an elbow is better up than down."""
        if not self._ground or self._ground.name != "the table":
            return 0.0
        return max(0.0, self._shoulder[2] - self._clearance.joints()[2:, 2].min()) / (
            0.1 * self._size
        )

    def _solve(self, places: Array, ahead: Array) -> tuple[Array, float]:
        kinematics, faces = self._kinematics, self._robot.approach is not None
        facing = np.broadcast_to(ahead, (len(places), 1, 3)) if faces else None
        joints, misses = kinematics.follow(places[:, None], facing=facing)
        cosine = min(kinematics.approaches(row)[0] @ ahead for row in joints) if faces else 1.0
        return joints, misses.max() / 0.01 + (math.acos(min(cosine, 1.0)) / 0.2) ** 2

    def _guess(self) -> Array:
        return self._span[0] + self._random.random(len(self._speeds)) * np.ptp(self._span, axis=0)


def find_layout(robot: Robot) -> Layout:
    """An arm that cannot face the person is given no ``approach``."""
    found: list[Layout] = []
    ways = list(itertools.product((robot, replace(robot, approach=None)), (False, True)))
    with ProgressLine() as line:
        for arm, avoiding in ways[2 * (len(robot.joints) < 4) :]:
            search = _Search(arm, avoiding)
            for bearing in BEARINGS:
                for place in PLACES:
                    line.show(f"Looking for a home pose: {len(found)} tried")
                    found += search.layouts(bearing, *place)
                    if min((each.cost for each in found), default=math.inf) < GOOD:
                        break
                best = min(found, key=lambda each: each.cost, default=None)
                if best and best.cost < USABLE:
                    return best
    raise PPMPError(
        f"{robot.urdf}: found no way for {robot.hands[0]} to reach out without a self-collision. "
        "Check that it is the end-effector, and that the description's z is up."
    )


def _stand(robot: Robot) -> tuple[Array, Plane | None]:
    """Its shoulder; and what it stands on, unless it hangs from something."""
    model = robot_spec(robot, Detail.SOLID).compile()
    data = mujoco.MjData(model)
    data.qpos = Linkage(model, robot).positions(np.array(robot.home))
    mujoco.mj_kinematics(model, data)
    first, second = (data.joint(name).xanchor for name in robot.joints[:2])
    base = model.body_parentid[model.joint(robot.joints[0]).bodyid[0]]
    still = np.flatnonzero(model.body_weldid[model.geom_bodyid] == 0)
    solid = [geom for geom in still.tolist() if model.geom_contype[geom]]
    bottoms = [-furthest(model, data, geom, np.array([0.0, 0.0, -1.0])) for geom in solid]
    massive = (model.body_weldid == 0) & (model.body_mass > 0.01)
    level = round(min([*bottoms, *data.xpos[massive, 2], data.xpos[base, 2]]), 3) + 0.0
    shoulder = np.array([first[0], first[1], second[2]])
    if shoulder[2] < level + 0.01:
        return shoulder, None
    name = "the table" if shoulder[2] - level < 0.6 else "the floor"
    x, y = (first[:2].round(3) + 0.0).tolist()
    return shoulder, Plane((x, y, float(level)), name=name)
