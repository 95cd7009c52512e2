"""A node whose work is coroutines that wait: one thread, so no locks."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.client import Client
from rclpy.node import Node
from rclpy.task import Future

from ppmp_ros.clocks import STEADY
from ppmp_ros.spinning import spin

TICK = 0.05
CALL_TIMEOUT = 10.0
GRACE = 2.0
"""After a signal, work in progress gets this long to stop the robot and answer its client [s]."""


class WaitingNode(Node):
    """``busy`` counts work in progress, which should end once ``stopping`` is set."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.stopping, self.busy, self._deadline = False, 0, 0.0
        self._sleepers: list[Future] = []
        self.create_timer(TICK, self._wake, clock=STEADY)

    def wind_down(self) -> bool:
        """Ask the work in progress to end. Returns whether to wait for it still."""
        if not self.stopping:
            self.stopping, self._deadline = True, time.monotonic() + GRACE
        return bool(self.busy) and time.monotonic() < self._deadline

    async def tick(self) -> None:
        self._sleepers.append(future := Future())
        await future

    async def until(self, condition: Callable[[], object], timeout: float) -> bool:
        deadline = time.monotonic() + timeout
        while not condition() and time.monotonic() < deadline:
            await self.tick()
        return bool(condition())

    async def call(self, client: Client, request: Any) -> Any:
        """The response, or None if none comes."""
        if not await self.until(client.service_is_ready, CALL_TIMEOUT):
            return None
        future = client.call_async(request)
        if await self.until(future.done, CALL_TIMEOUT):
            return future.result()
        client.remove_pending_request(future)
        return None

    def _wake(self) -> None:
        sleepers, self._sleepers = self._sleepers, []
        for future in sleepers:
            future.set_result(None)


def run(create: Callable[[], WaitingNode]) -> None:
    # The pause samples a 500 Hz topic, and leaves the cores to the control loops.
    spin(create, winding_down=WaitingNode.wind_down, pause=0.002)
