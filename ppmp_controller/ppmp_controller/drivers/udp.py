"""The bridge's end of the wire: it finds the robot, checks its joints, and finds it again."""

import math
import secrets
from collections.abc import Callable, Sequence
from operator import itemgetter

import numpy as np

from ppmp_controller.drivers import wire
from ppmp_controller.drivers.driver import LinkSettings
from ppmp_controller.drivers.endpoint import Address, Endpoint, Port, resolve
from ppmp_controller.drivers.wire import Kind, Packet
from ppmp_controller.motion.limiter import Setpoint
from ppmp_controller.motion.limits import PERIOD
from ppmp_controller.safety.supervisor import Supervisor, stall
from ppmp_core.arrays import Array
from ppmp_ros.meter import Meter

HELLO_INTERVAL = 0.1
SESSION_LIFE = 0.5  # s of silence, after which the robot has ended it too
ROUND_TRIP = 0.005
"""Commands cease this long before the robot would time out [s], so that none comes after that."""

LATE_TICK = 0.005
"""A tick sends what the last one computed, so that the time of computing adds no jitter. After a
longer interval than this [s], it computes that anew."""

_REMEMBERED = 512  # sending times, for the round trip


class UdpDriver:
    def __init__(
        self,
        settings: LinkSettings,
        joints: Sequence[str],
        silence: float,
        connect: Callable[[Address], Port] = Endpoint,
    ) -> None:
        """A session in which the robot has been silent for ``silence`` [s] is given up."""
        self._key = wire.read_key(settings.key_file) if settings.key_file else wire.NO_KEY
        self._robot = resolve(
            settings.host, settings.port, bool(settings.key_file) or settings.insecure
        )
        self._endpoint = connect(self._robot)
        self._joints, self._silence = list(joints), silence
        self._heard = self._greeted = -math.inf
        self._sent_at = [0.0] * _REMEMBERED
        self._replies = Meter("replies", "round trip")
        self._lost = self._invalid = self._session = self._answered = 0
        self._watchdog, self._last_offer, self._restarted = settings.watchdog, 0, False
        self._prepared: tuple[float, Setpoint | None] = 0.0, None
        self._from_robot = np.arange(len(joints))
        self._forget_session()

    def exchange(self, now: float, elapsed: float, supervisor: Supervisor) -> Array | None:
        punctual = elapsed <= LATE_TICK and now - self._heard <= self._watchdog - ROUND_TRIP
        if punctual:
            self._send_on(now, *self._prepared)
        last_heard, state = self._heard, self._receive(now)
        if elapsed > self._watchdog:
            supervisor.interrupt(now, stall(elapsed))
        elif now - last_heard - (elapsed if state is not None else 0) > self._watchdog - ROUND_TRIP:
            supervisor.interrupt(now, "the robot's replies are late")
        if state is not None:
            if self._restarted:
                self._restarted = False
                supervisor.lose(now, "the robot has restarted")
            supervisor.observe(now, state[0], state[1])
        if not punctual:  # as far behind as any other, so that the robot sees no jump in time
            behind = min(elapsed, PERIOD)
            self._send_on(now, now - behind, supervisor.step(now, elapsed - behind))
            elapsed = behind
        self._prepared = now, supervisor.step(now, elapsed)
        return state

    def figures(self) -> dict[str, float]:
        return self._replies.read() | {"replies lost": self._lost, "invalid packets": self._invalid}

    def close(self) -> None:
        self._endpoint.close()

    def _receive(self, now: float) -> Array | None:
        newest = None
        for datagram, _ in self._endpoint.receive():
            try:
                packet = wire.decode(datagram, self._key)
            except wire.WireError:
                self._invalid += 1
                continue
            if packet.kind is Kind.WELCOME and not self._session and packet.sequence == self._nonce:
                self._open_session(packet)
                self._heard = now
            elif self._is_fresh_state(packet):
                self._lost += packet.sequence - self._answered - 1
                newest, self._answered = packet, packet.sequence
                # A reply proves the link only as of its request, so a long queue counts as silence.
                delay = now - self._sent_at[packet.sequence % _REMEMBERED]
                self._replies.add(delay)
                if delay > self._silence:
                    newest = None
        if newest is not None:
            self._heard, self.problem = now, "the robot does not answer"
            return np.array(newest.values).reshape(3, -1)[:, self._from_robot]
        if self._session and now - self._heard > min(self._silence, SESSION_LIFE):
            self._forget_session()
        return None

    def _send_on(self, now: float, time: float, setpoint: Setpoint | None) -> None:
        """The set-point for ``time``. With none, only ask for the robot's state."""
        if not self._session:
            if now - self._greeted >= HELLO_INTERVAL:
                self._greeted = now
                self._send(Packet(Kind.HELLO, 0, self._nonce))
            return
        self._sequence += 1
        self._sent_at[self._sequence % _REMEMBERED] = now
        if setpoint is None:
            self._send(Packet(Kind.POLL, self._session, self._sequence))
        else:
            values = self._to_robot([time, *setpoint[0], *setpoint[1], *setpoint[2]])
            self._send(Packet(Kind.COMMAND, self._session, self._sequence, values))

    def _send(self, packet: Packet) -> None:
        self._endpoint.send(wire.encode(packet, self._key), self._robot)

    def _is_fresh_state(self, packet: Packet) -> bool:
        return (
            packet.kind is Kind.STATE
            and packet.session == self._session
            and max(self._answered, self._sequence - _REMEMBERED)
            < packet.sequence
            <= self._sequence
            and len(packet.values) == 3 * len(self._joints)
        )

    def _open_session(self, welcome: Packet) -> None:
        if sorted(welcome.names) != sorted(self._joints):
            self.problem = (
                f"the robot has joints {', '.join(welcome.names)}, "
                f"but the bridge is set up for {', '.join(self._joints)}"
            )
            return
        # A receiver numbers its sessions in turn from a random start, and offers each until used.
        if self._last_offer and welcome.session - self._last_offer not in (0, 1):
            self._restarted = True
        self._session = self._last_offer = welcome.session
        order, count = [self._joints.index(name) for name in welcome.names], len(self._joints)
        self._to_robot = itemgetter(0, *(1 + row * count + i for row in range(3) for i in order))
        self._from_robot = np.argsort(order)

    def _forget_session(self) -> None:
        self._session = self._sequence = self._answered = 0
        self._nonce: int = secrets.randbits(64)
        self.problem = "no robot with this key answers at {}:{}".format(*self._robot)
