"""The datagrams between the bridge and the robot, described in docs/formats.md."""

import math
import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum

MAGIC = b"PPMP"
VERSION = 1
MAX_DATAGRAM = 65507

_HEADER = struct.Struct("!4sBBHQQ")
_CHECKSUM = struct.Struct("!I")


class Kind(IntEnum):
    HELLO = 1
    """Bridge to robot: open a session."""
    WELCOME = 2
    """Robot to bridge: the session, and the joint names in the robot's order."""
    POLL = 3
    """Bridge to robot: report, but do not move."""
    COMMAND = 4
    """Bridge to robot: positions, then velocities."""
    STATE = 5
    """Robot to bridge: measured positions, velocities, then efforts."""


_VALUES_PER_JOINT = {Kind.HELLO: 0, Kind.POLL: 0, Kind.COMMAND: 2, Kind.STATE: 3}


class WireError(ValueError):
    """A datagram is not a valid packet."""


@dataclass(frozen=True)
class Packet:
    kind: Kind
    session: int
    sequence: int
    values: tuple[float, ...] = ()
    names: tuple[str, ...] = ()


def encode(packet: Packet) -> bytes:
    if packet.kind is Kind.WELCOME:
        joints = len(packet.names)
        payload = b"".join(name.encode() + b"\0" for name in packet.names)
    else:
        joints = len(packet.values) // max(_VALUES_PER_JOINT[packet.kind], 1)
        payload = struct.pack(f"!{len(packet.values)}d", *packet.values)
    header = _HEADER.pack(MAGIC, VERSION, packet.kind, joints, packet.session, packet.sequence)
    return header + payload + _CHECKSUM.pack(zlib.crc32(header + payload))


def decode(datagram: bytes) -> Packet:
    """Raises ``WireError``, and nothing else, for any bytes that are not a packet."""
    body, checksum = datagram[: -_CHECKSUM.size], datagram[-_CHECKSUM.size :]
    if len(body) < _HEADER.size or not body.startswith(MAGIC):
        raise WireError("not a PPMP packet")
    _, version, number, joints, session, sequence = _HEADER.unpack_from(body)
    if version != VERSION:
        raise WireError(f"protocol version {version}, where {VERSION} is spoken here")
    if checksum != _CHECKSUM.pack(zlib.crc32(body)):
        raise WireError("wrong checksum")
    try:
        kind = Kind(number)
    except ValueError:
        raise WireError(f"unknown kind {number}") from None
    payload = body[_HEADER.size :]
    if kind is Kind.WELCOME:
        *names, rest = payload.decode(errors="replace").split("\0")
        if rest or len(names) != joints:
            raise WireError(f"not {joints} names")
        return Packet(kind, session, sequence, names=tuple(names))
    count = joints * _VALUES_PER_JOINT[kind]
    if len(payload) != 8 * count:
        raise WireError(f"not {count} numbers")
    values = struct.unpack(f"!{count}d", payload)
    if not all(map(math.isfinite, values)):
        raise WireError("a number is not finite")
    return Packet(kind, session, sequence, values)
