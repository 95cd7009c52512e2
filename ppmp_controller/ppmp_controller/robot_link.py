"""The bridge's end of the wire: it finds the robot, checks its joints, and finds it again."""

import math
import secrets
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ppmp_controller.endpoint import Address, Endpoint
from ppmp_controller.wire import Kind, Packet
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError

HELLO_INTERVAL = 0.1
SILENCE = 0.25
"""A robot that has not answered for this long [s] is taken as lost."""


@dataclass(frozen=True, eq=False)
class RobotState:
    """As measured, in the bridge's order of joints."""

    position: Array
    velocity: Array
    effort: Array


class RobotLink:
    def __init__(self, address: Address, joints: Sequence[str]) -> None:
        self._endpoint = Endpoint(address, listen=False)
        self._robot = self._endpoint.peer
        self._joints = list(joints)
        self._heard = self._greeted = -math.inf
        self._forget_session()

    @property
    def connected(self) -> bool:
        """Whether the robot has reported its state in a session that is still alive."""
        return self._answered > 0

    def receive(self, now: float) -> RobotState | None:
        """The newest reply since the last call. Raises if the robot has other joints."""
        newest = None
        for packet, _ in self._endpoint.receive():
            if packet.kind is Kind.WELCOME and not self._session and packet.sequence == self._nonce:
                self._open_session(packet)
                self._heard = now
            elif self._is_fresh_state(packet):
                newest, self._answered, self._heard = packet, packet.sequence, now
        if newest is not None:
            return RobotState(*np.reshape(newest.values, (3, -1))[:, self._from_robot])
        if self._session and now - self._heard > SILENCE:
            self._forget_session()
        return None

    def send(self, now: float, command: tuple[list[float], list[float]] | None) -> None:
        """Send positions and velocities; with none, only ask for the robot's state."""
        if not self._session:
            if now - self._greeted >= HELLO_INTERVAL:
                self._greeted = now
                self._endpoint.send(Packet(Kind.HELLO, 0, self._nonce), self._robot)
            return
        self._sequence += 1
        kind = Kind.POLL if command is None else Kind.COMMAND
        values = tuple(part[index] for part in command or () for index in self._to_robot)
        self._endpoint.send(Packet(kind, self._session, self._sequence, values), self._robot)

    def close(self) -> None:
        self._endpoint.close()

    def _is_fresh_state(self, packet: Packet) -> bool:
        return (
            packet.kind is Kind.STATE
            and packet.session == self._session
            and self._answered < packet.sequence <= self._sequence
            and len(packet.values) == 3 * len(self._joints)
        )

    def _open_session(self, welcome: Packet) -> None:
        if sorted(welcome.names) != sorted(self._joints):
            raise PPMPError(
                f"the robot has joints {', '.join(welcome.names)}, "
                f"but the bridge is set up for {', '.join(self._joints)}."
            )
        self._session = welcome.session
        self._to_robot = [self._joints.index(name) for name in welcome.names]
        self._from_robot = np.argsort(self._to_robot)

    def _forget_session(self) -> None:
        self._session = self._sequence = self._answered = 0
        self._nonce: int = secrets.randbits(64)
        self._to_robot = []
