"""The bridge and the C receiver in lock step on simulated time, with all that can go wrong."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ppmp_controller.bridge import Bridge, BridgeSettings
from ppmp_controller.drivers.endpoint import Address
from ppmp_controller.drivers.receiver import Mode, Receiver
from ppmp_controller.drivers.udp import UdpDriver
from ppmp_controller.motion.limits import PERIOD, Bounds, Limits, stream_bounds
from ppmp_controller.safety.supervisor import State
from ppmp_core import PPMPError
from ppmp_core.arrays import Array
from ppmp_core.robots.robot import Robot


class Rig:
    """The robot is at its set-point less ``sag``, unless it is blocked. Set the flags at will.

    Its receiver has the limits of a robot at full speed, whatever the bridge's are. Each list has
    an entry for each period.
    """

    def __init__(self, robot: Robot, limits: Limits, start: float = 0.3) -> None:
        self._robot, self.sag, self.bounds = robot, 0.0, stream_bounds(robot, limits)
        full = stream_bounds(robot, Limits(margin=(0.0,)))
        self.own_bounds = own = Bounds(
            full.lower, full.upper, 1.5 * full.velocity, 2 * full.acceleration, 3 * full.jerk
        )
        self._receiver = Receiver(robot.joints, own, np.full(len(robot.joints), start))
        self._wraps = np.isinf(full.lower)
        self._measured = np.zeros((3, len(robot.joints)))
        self.position: Array = self._receiver.position.copy()
        self._to_robot: list[bytes] = []
        self._to_bridge: list[bytes] = []
        settings = BridgeSettings(robot, limits)
        link = UdpDriver(settings.link, robot.joints, limits.silence, lambda address: self)
        self.bridge = Bridge(settings, link, lambda state: None)
        self.stalled = self.commands_lost = self.replies_lost = self.blocked = False
        self.blockable, self._permitted = np.ones(len(robot.joints), bool), False
        self.reference: Array | None = None
        self.rate, self.now, self._next_reference = 30.0, 0.0, 0.0
        self.commands: list[bytes] = []
        self.setpoints: list[Array] = []
        self.positions: list[Array] = []
        self.modes: list[Mode] = []
        self.states: list[State] = []
        self.permissions: list[bool] = []
        self.gaps: list[bool] = []
        self.mishaps: list[bool] = []
        self.blocks: list[NDArray[np.bool_]] = []
        self.run(0.02)

    @property
    def reason(self) -> str:
        return self.bridge.status(self.now)[1]

    def order(self, name: str) -> bool:
        """As the services do. A stalled bridge takes none."""
        with suppress(PPMPError), self.bridge.supervisor() as supervisor:
            if name == "arm":
                supervisor.arm(self.now)
            elif name == "reset":
                supervisor.reset()
            else:
                (supervisor.fault if name == "stop" else supervisor.disarm)(f"a call to {name}")
            self._permitted = name == "arm" or (name == "reset" and self._permitted)
            return True
        return False

    def run(self, seconds: float) -> State:
        for _ in range(round(seconds / PERIOD)):
            self.now += PERIOD
            if not self.stalled:
                if self.reference is not None and self.now >= self._next_reference:
                    self._next_reference = self.now + 1 / self.rate - PERIOD / 2
                    self.bridge.follow(self.now, self._robot.joints, self.reference.tolist(), 0.0)
                self.bridge.tick(self.now)
            self._step_robot()
        return self.states[-1]

    def send(self, datagram: bytes, to: Address) -> None:
        self.commands.append(datagram)
        if not self.commands_lost:
            self._to_robot.append(datagram)

    def receive(self) -> Iterator[tuple[bytes, Address]]:
        waiting, self._to_bridge = self._to_bridge, []
        return ((datagram, ("", 0)) for datagram in waiting)

    def close(self) -> None: ...

    def _step_robot(self) -> None:
        receiver, before = self._receiver, self.position
        self._measured[0] = before - self._wraps * math.tau * np.round(before / math.tau)
        self.gaps.append(not self._to_robot)
        for datagram in self._to_robot:
            if (reply := receiver.receive(datagram, self._measured)) and not self.replies_lost:
                self._to_bridge.append(reply)
        self._to_robot = []
        self.modes.append(receiver.step())
        self.blocks.append(self.blocked & self.blockable)
        self.position = np.where(self.blocks[-1], before, receiver.position - self.sag)
        self._measured[1] = (self.position - before) / PERIOD
        self.setpoints.append(receiver.position.copy())
        self.positions.append(self.position + self.sag)
        self.states.append(self.bridge.status(self.now)[0])
        self.permissions.append(self._permitted)
        self.mishaps.append(self.stalled or self.commands_lost or self.replies_lost)
