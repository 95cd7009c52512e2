"""A UDP socket that never blocks."""

import contextlib
import ipaddress
import socket
from collections.abc import Iterator
from typing import Protocol

from ppmp_controller.drivers.wire import MAX_DATAGRAM
from ppmp_core.errors import PPMPError

Address = tuple[str, int]

_MAX_BURST = 64  # so that a flood cannot hold up the loop that reads


def resolve(host: str, port: int, may_leave_host: bool) -> Address:
    try:
        address = socket.gethostbyname(host)
    except (OSError, UnicodeError):
        raise PPMPError(f'cannot find the host "{host}".') from None
    if not (may_leave_host or ipaddress.ip_address(address).is_loopback):
        raise PPMPError(
            f"{host} is not on loopback, so anyone on its network could command the robot. "
            "Set link.key_file, or accept that with link.insecure."
        )
    return address, port


class Port(Protocol):
    def send(self, datagram: bytes, to: Address) -> None: ...
    def receive(self) -> Iterator[tuple[bytes, Address]]: ...
    def close(self) -> None: ...


class Endpoint:
    def __init__(self, address: Address, listen: bool = False) -> None:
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

    def send(self, datagram: bytes, to: Address) -> None:
        # A datagram that cannot leave is a lost datagram: the time-outs deal with both.
        with contextlib.suppress(OSError):
            self._socket.sendto(datagram, to)

    def receive(self) -> Iterator[tuple[bytes, Address]]:
        """The datagrams that are waiting, with their senders."""
        for _ in range(_MAX_BURST):
            try:
                yield self._socket.recvfrom(MAX_DATAGRAM)
            except BlockingIOError:
                return
            except OSError:
                continue

    def close(self) -> None:
        self._socket.close()
