"""Runs the world against the clock, in a thread, commanded only through its UDP socket."""

import threading
import time
from collections import deque

import numpy as np

from ppmp_controller.drivers.endpoint import Endpoint
from ppmp_controller.drivers.receiver import Mode, Receiver
from ppmp_controller.motion.limits import PERIOD, Bounds
from ppmp_core.robots.robot import joint_limits
from ppmp_sim.rendering import Snapshot
from ppmp_sim.settings import WATCHDOG
from ppmp_sim.world import World


class RealTimeRobot(threading.Thread):
    """Hold ``lock`` to touch the world. ``followed`` counts the periods with a live command."""

    def __init__(self, world: World) -> None:
        super().__init__(name="physics", daemon=True)
        self._world = world
        robot, servo = world.settings.robot, world.settings.simulation.servo
        urdf = joint_limits(robot)
        rates = (np.full(len(robot.joints), limit) for limit in (servo.acceleration, servo.jerk))
        bounds = Bounds(urdf.lower, urdf.upper, urdf.velocity, *rates)
        self._receiver = Receiver(robot.joints, bounds, np.array(robot.home), watchdog=WATCHDOG)
        self._endpoint = Endpoint(("127.0.0.1", world.settings.port), listen=True)
        self._stopping = threading.Event()
        self._newest: deque[tuple[float, Snapshot]] = deque(maxlen=1)
        self._frame_ready = threading.Condition()
        self.lock = threading.Lock()
        self.followed = 0

    def run(self) -> None:
        world, receiver = self._world, self._receiver
        start, unread = time.monotonic() - world.time, 0
        while not (self._stopping.is_set() or world.finished):
            with self.lock:
                # While physics catches up after a stall, what is waiting is from its future.
                unread += 1
                if time.monotonic() < start + world.time + 2 * PERIOD or unread > 10:
                    unread = 0
                    self._answer()
                self.followed += receiver.step() is Mode.FOLLOWING and world.begun
                world.body.command(receiver.position, receiver.velocity)
                snapshot = world.step()
            if snapshot is not None:
                with self._frame_ready:
                    self._newest.append((start + world.time, snapshot))
                    self._frame_ready.notify()
            time.sleep(max(start + world.time - time.monotonic(), 0))

    def next_frame(self, timeout: float) -> tuple[float, Snapshot] | None:
        """The newest frame not yet taken, and the steady clock's time at its capture."""
        with self._frame_ready:
            self._frame_ready.wait_for(lambda: self._newest, timeout)
            return self._newest.pop() if self._newest else None

    def stop(self) -> None:
        self._stopping.set()
        self.join()
        self._endpoint.close()

    def _answer(self) -> None:
        for datagram, sender in self._endpoint.receive():
            if reply := self._receiver.receive(datagram, self._world.body.state()):
                self._endpoint.send(reply, sender)
