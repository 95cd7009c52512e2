"""The datagrams between the bridge and the robot, described in docs/formats.md."""

import hashlib
import hmac
import math
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from ppmp_core.errors import PPMPError
from ppmp_core.io.files import PathLike, read_text

MAGIC = b"PPMP"
VERSION = 1
MAX_DATAGRAM = 8192
NO_KEY = bytes(32)
"""With it, the tag is a checksum and nothing more."""

_HEADER = struct.Struct("!4sBBHQQ")
_TAG_SIZE = 16


class Kind(IntEnum):
    HELLO = 1
    """Bridge to robot: ask for a session."""
    WELCOME = 2
    """Robot to bridge: the session on offer, and the joint names in the robot's order."""
    POLL = 3
    """Bridge to robot: report, but do not move."""
    COMMAND = 4
    """Bridge to robot: the time, then positions, velocities and accelerations."""
    STATE = 5
    """Robot to bridge: measured positions, velocities, then efforts."""


class WireError(ValueError):
    """A datagram is not a valid packet."""


@dataclass(frozen=True)
class Packet:
    kind: Kind
    session: int
    sequence: int
    values: Sequence[float] = ()
    names: tuple[str, ...] = ()


def read_key(path: PathLike) -> bytes:
    digits = read_text(path).strip()
    if not re.fullmatch("[0-9a-fA-F]{64}", digits) or not int(digits, 16):
        raise PPMPError(
            f"{path}: a key is 64 random hexadecimal digits. Make one with: openssl rand -hex 32"
        )
    return bytes.fromhex(digits)


def encode(packet: Packet, key: bytes = NO_KEY) -> bytes:
    if packet.kind is Kind.WELCOME:
        joints = len(packet.names)
        payload = b"".join(name.encode() + b"\0" for name in packet.names)
    else:
        joints = len(packet.values) // 3
        payload = struct.pack(f"!{len(packet.values)}d", *packet.values)
    header = _HEADER.pack(MAGIC, VERSION, packet.kind, joints, packet.session, packet.sequence)
    return sealed(header + payload, key)


def sealed(body: bytes, key: bytes) -> bytes:
    return body + hashlib.blake2s(body, key=key, digest_size=_TAG_SIZE).digest()


def decode(datagram: bytes, key: bytes = NO_KEY) -> Packet:
    """Raises ``WireError``, and nothing else, for any bytes that are not a packet."""
    body = datagram[:-_TAG_SIZE]
    if len(body) < _HEADER.size or not body.startswith(MAGIC):
        raise WireError("not a PPMP packet")
    _, version, number, joints, session, sequence = _HEADER.unpack_from(body)
    if version != VERSION:
        raise WireError(f"protocol version {version}, where {VERSION} is spoken here")
    if not hmac.compare_digest(datagram, sealed(body, key)):
        raise WireError("damaged, or made with another key")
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
    count = 3 * joints + (kind is Kind.COMMAND)
    if len(payload) != 8 * count:
        raise WireError(f"not {count} numbers")
    values = struct.unpack(f"!{count}d", payload)
    if not math.isfinite(sum(values)):
        raise WireError("a number is not finite")
    return Packet(kind, session, sequence, values)
