"""Runs the world against the clock, in a thread, commanded only through its UDP socket."""

import threading
import time
from collections.abc import Callable

import numpy as np

from ppmp_controller.drivers.endpoint import Endpoint
from ppmp_controller.drivers.receiver import Mode, Receiver
from ppmp_controller.motion.limits import PERIOD, Bounds
from ppmp_core.robots.robot import joint_limits
from ppmp_ros.simulated_clock import SimulatedClock, own_clock
from ppmp_sim.pacing import Pacer
from ppmp_sim.rendering import Snapshot
from ppmp_sim.world import World

LEAD = 0.006
"""The shared clock runs at most this far ahead of the physics [s]."""

CATCHING_UP = 0.1
"""A simulation that has been held up then runs this much faster, until it is on time again."""


class RealTimeRobot(threading.Thread):
    """Hold ``lock`` to touch the world. ``followed`` counts the periods with a live command."""

    def __init__(
        self, world: World, pacer: Pacer, on_frame: Callable[[float, Snapshot], None]
    ) -> None:
        """``on_frame`` is given the shared clock's time at each capture, and must not block."""
        super().__init__(name="physics", daemon=True)
        self._world, self._pacer, self._on_frame = world, pacer, on_frame
        self._clock = own_clock() or SimulatedClock(SimulatedClock.create())
        robot, servo = world.settings.robot, world.settings.simulation.servo
        urdf = joint_limits(robot)
        rates = (np.full(len(robot.joints), limit) for limit in (servo.acceleration, servo.jerk))
        bounds = Bounds(urdf.lower, urdf.upper, urdf.velocity, *rates)
        self._receiver = Receiver(robot.joints, bounds, np.array(robot.home))
        self._endpoint = Endpoint(("127.0.0.1", world.settings.port), listen=True)
        self._stopping = False
        self.lock = threading.Lock()
        self.followed = 0

    def run(self) -> None:
        world, receiver, clock = self._world, self._receiver, self._clock
        start = clock.now() - world.time
        while not (self._stopping or world.finished):
            now = start + world.time
            time.sleep(max(now - clock.now(), 0))
            self._answer(now)
            if self._pacer.holds_up(now):
                time.sleep(PERIOD / 4)
                continue
            clock.run_to(now + LEAD, CATCHING_UP * PERIOD)
            with self.lock:
                self.followed += receiver.step() is Mode.FOLLOWING and world.begun
                world.body.command(receiver.position, receiver.velocity)
                snapshot = world.step()
            if snapshot is not None:
                self._on_frame(start + world.time, snapshot)

    def stop(self) -> None:
        self._stopping = True
        self.join()
        self._endpoint.close()

    def _answer(self, now: float) -> None:
        for datagram, sender in self._endpoint.receive():
            with self.lock:
                reply = self._receiver.receive(datagram, self._world.body.state())
            if reply:
                self._endpoint.send(reply, sender)
                self._pacer.hear_bridge(now)
