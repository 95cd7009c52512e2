"""The bridge without ROS: references in, and a limited 500 Hz stream out, in a thread."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ppmp_controller.exchange import Exchange, Gripper, GripperSettings
from ppmp_controller.governor import Governor, State
from ppmp_controller.limits import PERIOD, Limits
from ppmp_controller.links.link import Link, LinkSettings
from ppmp_controller.meeting import MeetingSettings
from ppmp_controller.permission import StopSettings
from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.settings import setting
from ppmp_core.robots.robot import Robot
from ppmp_ros.meter import Meter

STALL = 0.02
"""A tick this late [s] is the bridge's own fault."""

STOPPED = "stopped by a call"

MAX_BRAKING = 3.0  # s


@dataclass(frozen=True)
class BridgeSettings:
    robot: Robot = setting("The robot; its URDF gives the position and velocity limits.")
    limits: Limits = setting("The other limits.", Limits())
    link: LinkSettings = setting("The way to the robot.", LinkSettings())
    stop: StopSettings = setting("A stop button, or a dead man's switch.", StopSettings())
    auto_arm: bool = setting("Arm once, without a call to ~/arm. For simulations only.", False)
    meeting: MeetingSettings = setting("When the hands have met.", MeetingSettings())
    gripper: GripperSettings = setting("What a gripper then does.", GripperSettings())


class Bridge:
    """Call ``tick`` every period, or let ``start`` do so. Any thread may call the rest."""

    def __init__(
        self,
        settings: BridgeSettings,
        link: Link,
        on_state: Callable[[Array], None],
        gripper: Gripper | None = None,
    ) -> None:
        self._governor = Governor(settings.robot, settings.limits, settings.stop)
        self._exchange = Exchange(
            settings.robot, self._governor, settings.meeting, settings.gripper, gripper
        )
        self._link, self._on_state = link, on_state
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._stream, name="stream", daemon=True)
        self._closing = False
        self._last_tick: float | None = None
        self._references, self._ticks = Meter("references", "age"), Meter("commands", "interval")
        self._refused = 0
        self.arm_when_ready = False

    @contextlib.contextmanager
    def governor(self) -> Iterator[Governor]:
        with self._lock:
            yield self._governor

    @contextlib.contextmanager
    def exchange(self) -> Iterator[Exchange]:
        with self._lock:
            yield self._exchange

    def status(self, now: float) -> tuple[State, str]:
        with self._lock:
            state, reason = self._governor.state, self._governor.reason
            if state is State.DISARMED and not self._governor.hears(now):
                reason = self._link.problem
            elif state is State.DISARMED:
                reason = self._governor.stop_input.objection(now) or reason
            elif self._governor.armed and not self._governor.stream.interrupted:
                reason = self._exchange.words or reason
            return state, reason

    def arm(self, now: float) -> None:
        with self._lock:
            if self._governor.state is State.DISARMED and not self._governor.hears(now):
                raise PPMPError(f"{self._link.problem}.")
            self._governor.arm(now)

    def figures(self) -> dict[str, float]:
        with self._lock:
            own = self._references.read() | {"references refused": self._refused}
            return own | self._ticks.read() | self._link.figures()

    def follow(
        self, now: float, names: Sequence[str], positions: Sequence[float], age: float
    ) -> None:
        with self._lock:
            try:
                self._exchange.follow(now, names, positions, age)
            except PPMPError:
                self._refused += 1
                raise
            self._references.add(age)

    def tick(self, now: float) -> None:
        elapsed = PERIOD if self._last_tick is None else now - self._last_tick
        self._last_tick = now
        with self._lock:
            if elapsed > STALL:
                self._governor.stalled(now, elapsed)
            state = self._link.exchange(now, elapsed, self._governor)
            if self.arm_when_ready:
                with contextlib.suppress(PPMPError):
                    self._governor.arm(now)
                    self.arm_when_ready = False
            self._ticks.add(elapsed)
        if state is not None:
            self._on_state(state)

    def start(self) -> None:
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def close(self) -> None:
        """Bring the robot to rest first."""
        with self._lock:
            self.arm_when_ready = False
            self._governor.disarm("the bridge is shutting down")
        deadline = time.monotonic() + MAX_BRAKING
        while self.alive and self._governor.moving and time.monotonic() < deadline:
            time.sleep(0.01)
        self._closing = True
        if self.alive:
            self._thread.join()
        self._link.close()

    def _stream(self) -> None:
        due = time.monotonic()
        while not self._closing:
            now = time.monotonic()
            self.tick(now)
            # Missed ticks are skipped: a burst would break an untimed robot's limits.
            due = due + PERIOD if now - due < PERIOD / 2 else now + PERIOD
            time.sleep(max(due - time.monotonic(), 0))
