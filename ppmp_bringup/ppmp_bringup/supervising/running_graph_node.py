"""A command's own place in the graph while its nodes run."""

import signal
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from ppmp_bringup.console import ProgressLine
from ppmp_bringup.graph import NodeSpec
from ppmp_bringup.supervising.command_node import visiting
from ppmp_bringup.supervising.processes import Child, running
from ppmp_core.errors import PPMPError

READS = 10
"""Messages taken at each look; enough for the policy's state at 60 Hz."""


@dataclass(frozen=True)
class RunningGraph:
    """``signals`` holds those that have asked the command to stop, ``warnings`` the nodes'."""

    node: Node
    executor: SingleThreadedExecutor
    children: list[Child]
    line: ProgressLine
    signals: list[int]
    warnings: list[str] = field(default_factory=list)

    def wait(self, until: Callable[[], object], progress: Callable[[], str]) -> None:
        """Show progress and the nodes' warnings. Raises if a needed node ends too soon."""
        while not until():
            time.sleep(0.1)  # reading less often than the graph writes leaves it the cores
            for _ in range(READS):
                self.executor.spin_once(timeout_sec=0)
            for child in self.children[:]:
                for warning in child.warnings():
                    self.line.interrupt(text := f"{child.name}: {warning}")
                    if not child.onlooker:
                        self.warnings.append(text)
                if child.process.poll() is not None and not until():
                    if not child.onlooker:
                        raise PPMPError(child.obituary())
                    self.children.remove(child)
                    self.line.interrupt(f"The other nodes keep running, but {child.obituary()}")
            self.line.show(progress())

    def release(self, name: str) -> list[Child]:
        """Ask the nodes of this name to end, and leave it to the caller to wait for them."""
        released = [child for child in self.children if child.name == name]
        for child in released:
            self.children.remove(child)
            child.process.terminate()
        return released


@contextmanager
def supervised(nodes: Sequence[NodeSpec]) -> Iterator[RunningGraph]:
    signals: list[int] = []
    handlers = {
        number: signal.signal(number, lambda received, frame: signals.append(received))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    }
    try:
        with (
            visiting() as here,
            tempfile.TemporaryDirectory(prefix="ppmp-") as folder,
            running(nodes, Path(folder)) as children,
            ProgressLine() as line,
        ):
            yield RunningGraph(here.node, here.executor, children, line, signals)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
