import contextlib
import hashlib
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_controller.drivers.endpoint import resolve
from ppmp_controller.drivers.wire import (
    NO_KEY,
    Kind,
    Packet,
    WireError,
    decode,
    encode,
    read_key,
    sealed,
)
from ppmp_core import PPMPError

KEY = bytes(range(32))
counters = st.integers(0, 2**64 - 1)
COMMAND = Packet(Kind.COMMAND, 7, 9, (1.5, 0.25, -1.0, 2.0))


def test_the_bytes_are_as_documented():
    body = b"PPMP\x01\x04\x00\x01" + struct.pack(">QQ4d", 7, 9, 1.5, 0.25, -1.0, 2.0)
    assert encode(COMMAND, KEY) == body + hashlib.blake2s(body, key=KEY, digest_size=16).digest()


@given(counters, counters, st.lists(st.floats(-1e9, 1e9), max_size=20))
def test_a_packet_survives_the_trip(session, sequence, values):
    packet = Packet(Kind.STATE, session, sequence, tuple(values * 3))
    assert decode(encode(packet, KEY), KEY) == packet


@given(st.integers(0, 8 * 72 - 1))
def test_any_flipped_bit_is_noticed(bit):
    datagram = bytearray(encode(COMMAND))
    datagram[bit // 8] ^= 1 << bit % 8
    with pytest.raises(WireError):
        decode(bytes(datagram))


@given(st.binary(max_size=200), st.integers(0, 6), st.integers(0, 3))
def test_any_bytes_decode_or_are_refused_even_with_a_valid_tag(noise, kind, joints):
    for datagram in (noise, sealed(b"PPMP\x01" + bytes([kind, 0, joints]) + noise, NO_KEY)):
        with contextlib.suppress(WireError):
            assert decode(datagram).kind == kind


def test_a_key_file_is_read_as_saved_and_a_weak_one_refused(tmp_path):
    (tmp_path / "key").write_bytes((KEY.hex().upper() + "\r\n").encode("utf-16"))
    assert read_key(tmp_path / "key") == KEY
    for text in ("password", "0" * 64):
        (tmp_path / "key").write_text(text)
        with pytest.raises(PPMPError, match="64 random hexadecimal"):
            read_key(tmp_path / "key")


def test_beyond_loopback_needs_a_key_or_an_opt_out():
    # An address in digits is only parsed: nothing is sent.
    assert resolve("127.0.0.2", 1, may_leave_host=False) == ("127.0.0.2", 1)
    assert resolve("192.0.2.1", 1, may_leave_host=True) == ("192.0.2.1", 1)
    with pytest.raises(PPMPError, match=r"link\.key_file"):
        resolve("192.0.2.1", 1, may_leave_host=False)
