"""The object changes hands: the arm holds still, the gripper acts, and the arm goes home."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

import numpy as np

from ppmp_controller.handover.trigger import Meeting, MeetingSettings
from ppmp_controller.motion.feedback import nearest_turn
from ppmp_controller.safety.supervisor import State, Supervisor
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.robot import Robot
from ppmp_core.settings import setting

INTERVAL = 0.02
"""Between calls of ``Handover.tick`` [s]."""

AT_HOME = 0.01  # rad
STALLED = 1.0
"""An arm that comes no nearer to its home for this long [s] is as near as it will get."""

WITHDRAWN = 0.5
"""The next handover waits until the references take the hand this share of the way home.

It is the hand's way, since a policy may rest with other joint angles than the home's.
"""


@dataclass(frozen=True)
class GripperSettings:
    on_meeting: str = setting(
        "Close it to take, or open it to give.", "none", choices=("none", "close", "open")
    )
    action: str = setting("Its control_msgs/GripperCommand action.", "")
    service: str = setting("Or its std_srvs/SetBool service, where true closes.", "")
    open: float = setting("For the action: its open position [m or rad].", 0.04)
    closed: float = setting("And its closed one.", 0.0)
    effort: float = setting("And its greatest effort [N].", 20.0, within=(0, 1e4))
    seconds: float = setting("The arm stays this long after it is done [s].", 1.0, within=(0, 60))
    timeout: float = setting("Not being done by then is a fault [s].", 5.0, within=(0.1, 600))
    repeat: bool = setting("At home, go on to the next handover without a new arm.", False)

    def __post_init__(self) -> None:
        if self.action and self.service:
            raise PPMPError("name either gripper.action or gripper.service, not both.")
        if self.on_meeting == "none" and (self.action or self.service):
            raise PPMPError(
                "a gripper is named, so set gripper.on_meeting to close or open. "
                'To do without one, also set its action and its service to "".'
            )


class Gripper(Protocol):
    def move(self, close: bool) -> None:
        """Never blocks."""

    @property
    def outcome(self) -> str | None:
        """Of the last move: None while it lasts, and then what went wrong, if anything did."""


class Stage(Enum):
    UNREADY = auto()
    READYING = auto()
    FOLLOWING = auto()
    GRIPPING = auto()
    RETURNING = auto()
    AT_HOME = auto()
    WAITING = auto()


class Handover:
    """Stands between the references and the supervisor. Its gripper moves only while that is armed.

    Without a gripper, it only watches for the meeting.
    """

    def __init__(
        self,
        robot: Robot,
        supervisor: Supervisor,
        meeting: MeetingSettings,
        settings: GripperSettings,
        gripper: Gripper | None,
    ) -> None:
        self._robot, self._supervisor, self.meeting = robot, supervisor, Meeting(meeting)
        self._settings, self._gripper = settings, gripper
        self._takes = settings.on_meeting == "close"
        bounds = supervisor.bounds
        self._home = np.clip(robot.home, bounds.lower, bounds.upper)
        self._hand_home = self._met_at = self._hand(self._home)
        self._looked = -math.inf
        self._endless = bounds.endless
        self._stage = Stage.UNREADY if gripper else Stage.FOLLOWING
        self._since, self._done, self._nearest, self._withdrawn = 0.0, math.inf, math.inf, True

    @property
    def words(self) -> str:
        """Why the references are not followed, if this is why."""
        closing = (self._stage is Stage.GRIPPING) == self._takes
        return {
            Stage.FOLLOWING: "",
            Stage.RETURNING: "going home",
            Stage.AT_HOME: "the object has changed hands",
            Stage.WAITING: "waiting for the last handover to end",
        }.get(self._stage, "the gripper closes" if closing else "the gripper opens")

    def see(self, now: float, target: Array) -> None:
        supervisor = self._supervisor
        if supervisor.hears(now) and now - self._looked >= 0.75 * INTERVAL:  # of up to 500 a second
            self._looked = now
            self.meeting.see(now, target, self._hand(supervisor.stream.feedback.position))

    def follow(
        self, now: float, names: Sequence[str], positions: Sequence[float], age: float
    ) -> None:
        """Raises if the reference is refused."""
        if self._stage is Stage.FOLLOWING:
            self._supervisor.follow(now, names, positions, age)
        elif self._stage is Stage.WAITING or (self._takes and not self._withdrawn):
            by_name = dict(zip(names, positions, strict=False))
            reference = np.array([by_name.get(name, math.nan) for name in self._robot.joints])
            if np.isfinite(reference).all():
                gone, way = self._hand(reference) - self._met_at, self._hand_home - self._met_at
                self._withdrawn |= bool(gone @ way >= WITHDRAWN * (way @ way))

    def tick(self, now: float) -> None:
        supervisor, stage = self._supervisor, self._stage
        if not self._gripper:
            return
        if not supervisor.armed:  # what it may hold is carried home before the gripper lets go
            holds = stage in (Stage.GRIPPING, Stage.RETURNING)
            self._enter(Stage.RETURNING if holds else Stage.UNREADY, now)
        elif stage is Stage.AT_HOME:
            supervisor.hold(now, self.words)
            if now - self._since >= self._settings.seconds:
                self._enter(Stage.UNREADY, now)
        elif stage is Stage.UNREADY:
            self._gripper.move(close=not self._takes)
            self._enter(Stage.READYING, now)
        elif stage is Stage.FOLLOWING:
            if supervisor.state is State.FOLLOWING and self.meeting.met(now):
                self._enter(Stage.GRIPPING, now)
                supervisor.hold(now, self.words)
                self._met_at, self._withdrawn = self._hand(supervisor.stream.position), False
                self._gripper.move(close=self._takes)
        elif stage is Stage.RETURNING:
            self._return(now)
        elif stage is Stage.WAITING:
            if self._withdrawn:
                self.meeting.forget()
                self._enter(Stage.FOLLOWING, now)
        else:
            self._await_gripper(now, self._gripper.outcome)

    def _await_gripper(self, now: float, outcome: str | None) -> None:
        self._supervisor.hold(now, self.words)
        gripping, settings = self._stage is Stage.GRIPPING, self._settings
        if outcome is None and now - self._since > settings.timeout:
            outcome = f"is not done after gripper.timeout, {settings.timeout:g} s"
        if outcome:
            self._supervisor.fault(f"the gripper {outcome}")
        elif outcome is not None:
            self._done = min(self._done, now)
            if now - self._done >= settings.seconds * gripping:
                self._enter(Stage.RETURNING if gripping else Stage.WAITING, now)

    def _return(self, now: float) -> None:
        supervisor, position = self._supervisor, self._supervisor.stream.position
        left = float(np.abs(nearest_turn(self._home, position, self._endless) - position).max())
        if left < self._nearest - 1e-3 or supervisor.state is not State.FOLLOWING:
            self._nearest, self._since = left, now
        if left > AT_HOME and now - self._since < STALLED:
            supervisor.follow(now, self._robot.joints, self._home.tolist())
            return
        self._enter(Stage.AT_HOME, now)
        if not self._settings.repeat:
            again = "opens" if self._takes else "closes"
            supervisor.disarm(f"the object has changed hands. The next arm {again} the gripper")

    def _enter(self, stage: Stage, now: float) -> None:
        self._stage, self._since, self._done, self._nearest = stage, now, math.inf, math.inf

    def _hand(self, joints: Array) -> Array:
        clearance = self._supervisor.avoidance.clearance
        clearance.pose(joints)
        return np.asarray(clearance.hands().mean(axis=0))
