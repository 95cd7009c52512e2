"""Runs the world against the clock, in a thread, commanded only through its UDP socket."""

import threading
import time
from collections import deque

from ppmp_controller.bridge import PERIOD
from ppmp_controller.receiver import Receiver
from ppmp_sim.camera import Snapshot
from ppmp_sim.world import World


class RealTimeRobot(threading.Thread):
    """The partner begins with the first command, which shows that the whole chain is up."""

    def __init__(self, world: World, receiver: Receiver) -> None:
        super().__init__(name="physics", daemon=True)
        self._world, self._receiver = world, receiver
        self._stopping = threading.Event()
        self._newest: deque[tuple[float, Snapshot]] = deque(maxlen=1)
        self._frame_ready = threading.Condition()
        self.commands = 0

    def run(self) -> None:
        world = self._world
        start = time.monotonic() - world.time
        while not (self._stopping.is_set() or world.finished):
            command = self._receiver.exchange(world.body.state)
            if command is not None:
                world.begin()
                world.body.command(*command)
                self.commands += 1
            snapshot = world.step()
            if snapshot is not None:
                with self._frame_ready:
                    self._newest.append((start + world.time, snapshot))
                    self._frame_ready.notify()
            delay = start + world.time + PERIOD - time.monotonic()
            if delay > 0:
                time.sleep(delay)

    def next_frame(self, timeout: float) -> tuple[float, Snapshot] | None:
        """The newest frame not yet taken, and the steady clock's time at its capture."""
        with self._frame_ready:
            self._frame_ready.wait_for(lambda: self._newest, timeout)
            return self._newest.pop() if self._newest else None

    def stop(self) -> None:
        self._stopping.set()
        self.join()
        self._receiver.close()
