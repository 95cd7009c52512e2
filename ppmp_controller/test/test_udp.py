"""The bridge and the C receiver, through a relay on loopback, in lock step on simulated time."""

from dataclasses import replace

import numpy as np
import pytest

from ppmp_controller.bridge import Bridge, BridgeSettings
from ppmp_controller.drivers.driver import LinkSettings
from ppmp_controller.drivers.endpoint import Endpoint
from ppmp_controller.drivers.receiver import Mode, Receiver
from ppmp_controller.drivers.udp import UdpDriver
from ppmp_controller.drivers.wire import Kind, Packet, decode, encode
from ppmp_controller.motion.limits import PERIOD, Limits, stream_bounds
from ppmp_controller.safety.supervisor import State

KEY = bytes(range(32))


class Network:
    """The robot has the bridge's own limits, so no room to catch up; and its joints reversed."""

    def __init__(self, robot, key_file):
        self.robot, self.key_file = robot, key_file
        self.bounds = stream_bounds(robot, Limits())
        self.relay, self.robot_socket = (Endpoint(("127.0.0.1", 0), listen=True) for _ in range(2))
        self.random = np.random.default_rng(0)
        self.loss = self.duplicates = self.delay = 0
        self.now, self.in_flight, self.sent = 0.0, [], []
        self.path = [np.array([0.2, -0.1])] * 4
        self.bridge = self.bridge_address = None
        self.start_robot()
        self.start_bridge()

    def start_robot(self, names=None, key=KEY):
        names = names or self.robot.joints[::-1]
        self.receiver = Receiver(names, self.bounds, self.path[-1][::-1], key)

    def start_bridge(self):
        if self.bridge:
            self.bridge.close()
        link = LinkSettings(port=self.relay.address[1], key_file=str(self.key_file))
        udp = UdpDriver(link, self.robot.joints, Limits.silence)
        self.bridge = Bridge(BridgeSettings(self.robot), udp, lambda state: None)

    def arm(self):
        with self.bridge.supervisor() as supervisor:
            supervisor.reset()
            supervisor.arm(self.now)

    def run(self, seconds, bridge_alive=True):
        for _ in range(round(seconds / PERIOD)):
            self.now += PERIOD
            if bridge_alive:
                if round(self.now / PERIOD) % 16 == 0:
                    swing = np.array([0.7, 2.5]) * np.sin(3 * self.now)  # the second is too wide
                    self.bridge.follow(self.now, self.robot.joints, swing, 0.0)
                self.bridge.tick(self.now)
            self._forward()
            measured = [self.receiver.position, self.receiver.velocity, np.zeros(2)]
            for datagram, sender in self.robot_socket.receive():
                if reply := self.receiver.receive(datagram, measured):
                    self.robot_socket.send(reply, sender)
            self._forward()
            self.mode = self.receiver.step()
            self.path.append(self.receiver.position[::-1].copy())
        return self.bridge.status(self.now)[0]

    def commands(self):
        packets = [decode(datagram, KEY) for datagram in self.sent]
        return np.array([each.values[2:0:-1] for each in packets if each.kind is Kind.COMMAND])

    def _forward(self):
        for datagram, sender in self.relay.receive():
            to = self.bridge_address
            if sender != self.robot_socket.address:
                self.bridge_address, to = sender, self.robot_socket.address
                self.sent.append(datagram)
            for _ in range(1 + (self.random.random() < self.duplicates)):
                if self.random.random() >= self.loss:
                    self.in_flight.append(
                        (self.now + self.random.random() * self.delay, datagram, to)
                    )
        for due, datagram, to in self.in_flight:
            if due <= self.now:
                self.relay.send(datagram, to)
        self.in_flight = [each for each in self.in_flight if each[0] > self.now]


@pytest.fixture
def network(arm, tmp_path, assert_within):
    """In mid-swing. Afterwards, all that the PD controller was given is checked."""
    (tmp_path / "key").write_text(KEY.hex())
    network = Network(arm, tmp_path / "key")
    network.run(0.1)
    network.arm()
    assert network.run(2.05) is State.FOLLOWING
    assert np.abs(network.receiver.velocity).min() > 0.5
    yield network
    assert_within(network.path, network.bounds)
    for each in (network.bridge, network.relay, network.robot_socket):
        each.close()


@pytest.mark.parametrize(
    ("loss", "duplicates", "delay", "error"),
    [(0, 0, 0, 0.03), (0.2, 0, 0, 0.05), (0.2, 0.2, 0.008, 0.08)],
)
def test_follows_through_loss_duplication_and_reordering(
    network, assert_within, loss, duplicates, delay, error
):
    network.loss, network.duplicates, network.delay = loss, duplicates, delay
    assert network.run(10) is State.FOLLOWING
    commands = network.commands()
    assert_within(commands, network.bounds)
    errors = np.abs(commands[-4000:] - network.path[-4000:])
    assert errors[:, 0].max() < error
    assert errors[:, 1].max() < 0.15  # it brakes earlier than the bridge for a position limit
    assert errors[:, 0].mean() < error / 8
    assert (network.bridge.figures()["replies lost"] > 1000) == (loss > 0)


def test_a_partition_stops_both_sides_until_reset_and_armed(network):
    network.loss = 1
    assert network.run(1) is State.FAULT
    assert network.mode is Mode.HOLDING
    network.loss = 0
    assert network.run(1) is State.FAULT
    assert (network.path[-1] == network.path[-750]).all()
    network.arm()
    assert network.run(1) is State.FOLLOWING
    assert network.mode is Mode.FOLLOWING


def test_the_robot_brakes_when_the_bridge_dies_and_a_new_one_starts_disarmed(network):
    network.run(0.04, bridge_alive=False)
    assert network.mode is Mode.BRAKING
    network.start_bridge()
    assert network.run(1.5) is State.DISARMED
    assert (network.path[-1] == network.path[-500]).all()
    network.arm()
    assert network.run(0.5) is State.FOLLOWING


def test_a_restarted_robot_stands_still_and_is_a_fault(network, assert_within):
    assert_within(network.path, network.bounds)
    network.start_robot()
    network.path = network.path[-1:]
    assert network.run(1) is State.FAULT
    assert np.ptp(network.path, axis=0).max() == 0
    network.arm()
    assert network.run(0.5) is State.FOLLOWING


@pytest.mark.parametrize("restart", [False, True])
def test_a_replayed_connection_moves_nothing(network, restart):
    network.run(1, bridge_alive=False)
    if restart:
        network.start_robot()
    for datagram in list(network.sent):
        network.relay.send(datagram, network.robot_socket.address)
        network.run(PERIOD, bridge_alive=False)
        assert network.mode is Mode.HOLDING


def test_forged_and_replayed_packets_do_not_disturb_a_live_session(network):
    for old in network.sent[:500]:
        newest = decode(network.sent[-1], KEY)
        forged = replace(newest, sequence=newest.sequence + 1000, values=[0.0] * 7)
        for datagram in (old, encode(forged), encode(Packet(Kind.HELLO, 0, 1), KEY)):
            network.relay.send(datagram, network.robot_socket.address)
        assert network.run(PERIOD) is State.FOLLOWING
        assert network.mode is Mode.FOLLOWING


@pytest.mark.parametrize(
    ("robot", "words"),
    [
        ({"names": ("elbow", "knee")}, "has joints elbow, knee"),
        ({"key": None}, "no robot with this key"),
    ],
)
def test_another_robot_is_never_connected_and_the_reason_given(network, robot, words):
    network.run(1, bridge_alive=False)
    network.start_robot(**robot)
    network.start_bridge()
    assert network.run(0.5) is State.DISARMED
    assert words in network.bridge.status(network.now)[1]
