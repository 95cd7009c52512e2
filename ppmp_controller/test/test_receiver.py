"""The C receiver by itself, under AddressSanitizer and UndefinedBehaviorSanitizer."""

import re
import struct
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ppmp_controller.drivers.receiver import SOURCES, Receiver
from ppmp_controller.drivers.wire import NO_KEY, Kind, Packet, decode, encode, sealed
from ppmp_controller.motion.limits import Bounds, Limits
from ppmp_core import PPMPError

# As in fuzz_receiver.c
BOUNDS = Bounds(*np.array([[-1, 0], [1, 0.2], [2, 6], [25, 9], [600, 900]]))
SESSION = 42


@pytest.fixture(scope="module")
def feed(compile_with_receiver, request):
    program = compile_with_receiver(request.path.with_name("fuzz_receiver.c"))

    def feed(records):
        records = [(b"", 4), *records, (b"", 255), (b"", 255)]
        data = b"".join(struct.pack("!HB", len(each), steps) + each for each, steps in records)
        output = subprocess.run([program], input=data, stdout=subprocess.PIPE, check=True).stdout
        return np.array(output.split(), dtype=float).reshape(-1, 2)

    return feed


def behind_a_valid_header(kind, joints, sequence, payload):
    return sealed(
        struct.pack("!4sBBHQQ", b"PPMP", 1, kind, joints, SESSION, sequence) + payload, NO_KEY
    )


payloads = st.binary(max_size=100) | st.binary(min_size=56, max_size=56)
headed = st.builds(
    behind_a_valid_header, st.integers(0, 6), st.integers(0, 3), st.integers(0, 99), payloads
)


@given(st.lists(st.tuples(st.binary(max_size=300) | headed, st.integers(0, 20)), max_size=50))
def test_any_bytes_are_safe(feed, assert_within, records):
    assert_within(feed(records), BOUNDS)


numbers = st.floats(-3, 3) | st.floats(-100, 100) | st.floats()


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(st.tuples(*[numbers] * 7), st.integers(1, 10), st.integers(1, 40)), max_size=20
    )
)
def test_any_commands_give_set_points_within_the_limits(feed, assert_within, bursts):
    repeated = [(values, steps) for values, steps, count in bursts for _ in range(count)]
    path = feed(
        (encode(Packet(Kind.COMMAND, SESSION, sequence, values)), steps)
        for sequence, (values, steps) in enumerate(repeated)
    )
    assert_within(path, BOUNDS)
    assert (path[-1] == path[-2]).all()


def test_a_valid_command_does_move_it(feed):
    packets = (
        Packet(Kind.COMMAND, SESSION, k, (0.01 * k, 0.5, 0.15, 0, 0, 0, 0)) for k in range(150)
    )
    assert feed((encode(packet), 5) for packet in packets)[-1] == pytest.approx(
        [0.5, 0.15], abs=1e-4
    )


@given(st.text("abcü", min_size=1, max_size=200), st.binary(min_size=32, max_size=32))
def test_its_tag_matches_hashlibs_at_every_length(name, key):
    receiver = Receiver([name, "b"], BOUNDS, np.zeros(2), key)
    reply = receiver.receive(encode(Packet(Kind.HELLO, 0, 5), key), np.zeros((3, 2)))
    assert decode(reply, key).names == (name, "b")


def test_refuses_to_start_from_an_unknown_position():
    with pytest.raises(PPMPError, match="not finite"):
        Receiver(["a", "b"], BOUNDS, np.array([0, np.nan]))


def test_the_example_robot_leaves_room_above_the_bridges_default_limits():
    text = (SOURCES / "example_robot.c").read_text()
    *_, acceleration, jerk = map(float, re.search(r"\(ppmp_limits\)\{(.*?)\}", text)[1].split(","))
    assert acceleration >= 1.5 * Limits.acceleration[0]
    assert jerk >= 1.5 * Limits.jerk[0]
