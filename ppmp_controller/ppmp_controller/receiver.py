"""The robot's end of the wire, as the simulated robot runs it."""

import secrets
from collections.abc import Callable, Sequence

import numpy as np

from ppmp_controller.endpoint import Address, Endpoint
from ppmp_controller.robot_link import RobotState
from ppmp_controller.wire import Kind, Packet
from ppmp_core.arrays import Array


class Receiver:
    def __init__(self, address: Address, joints: Sequence[str]) -> None:
        self._endpoint = Endpoint(address, listen=True)
        self._joints = tuple(joints)
        self._nonce: int | None = None
        self._session = self._sequence = 0

    @property
    def address(self) -> Address:
        return self._endpoint.address

    def exchange(self, measure: Callable[[], RobotState]) -> Array | None:
        """Answer what is waiting; return the newest command's (positions, velocities), if any."""
        command, asker = None, None
        for packet, sender in self._endpoint.receive():
            if packet.kind is Kind.HELLO:
                self._welcome(packet.sequence, sender)
            elif self._is_fresh_request(packet):
                self._sequence, asker = packet.sequence, sender
                command = np.reshape(packet.values, (2, -1)) if packet.values else None
        if asker is not None:
            state = measure()
            values = np.concatenate([state.position, state.velocity, state.effort]).tolist()
            self._endpoint.send(Packet(Kind.STATE, self._session, self._sequence, values), asker)
        return command

    def close(self) -> None:
        self._endpoint.close()

    def _is_fresh_request(self, packet: Packet) -> bool:
        sizes = {Kind.POLL: 0, Kind.COMMAND: 2 * len(self._joints)}
        return (
            self._nonce is not None
            and packet.session == self._session
            and packet.sequence > self._sequence
            and sizes.get(packet.kind) == len(packet.values)
        )

    def _welcome(self, nonce: int, sender: Address) -> None:
        if nonce != self._nonce:  # a repeated HELLO gets the same session
            self._nonce, self._session, self._sequence = nonce, secrets.randbits(64) or 1, 0
        self._endpoint.send(Packet(Kind.WELCOME, self._session, nonce, names=self._joints), sender)
