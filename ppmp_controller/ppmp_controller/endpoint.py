"""A UDP socket that carries packets and never blocks."""

import contextlib
import socket
from collections.abc import Iterator

from ppmp_controller import wire
from ppmp_core.errors import PPMPError

Address = tuple[str, int]

_MAX_BURST = 256  # so that a flood cannot hold up the loop that reads


class Endpoint:
    def __init__(self, address: Address, listen: bool) -> None:
        """Listen on ``address``, or talk to it alone."""
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            (self._socket.bind if listen else self._socket.connect)(address)
        except OSError as error:
            self._socket.close()
            verb = "listen on" if listen else "reach"
            raise PPMPError(f"cannot {verb} {address[0]}:{address[1]}: {error.strerror}.") from None

    @property
    def address(self) -> Address:
        return self._socket.getsockname()

    @property
    def peer(self) -> Address:
        return self._socket.getpeername()

    def send(self, packet: wire.Packet, to: Address) -> None:
        # A datagram that cannot leave is a lost datagram: the time-outs deal with both.
        with contextlib.suppress(OSError):
            self._socket.sendto(wire.encode(packet), to)

    def receive(self) -> Iterator[tuple[wire.Packet, Address]]:
        """The valid packets that are waiting."""
        for _ in range(_MAX_BURST):
            try:
                datagram, sender = self._socket.recvfrom(wire.MAX_DATAGRAM)
                yield wire.decode(datagram), sender
            except BlockingIOError:
                return
            except (OSError, wire.WireError):
                continue

    def close(self) -> None:
        self._socket.close()
