"""Runs the live graph on the simulated robot, and watches over it."""

import json
import os
import signal
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from ppmp_bringup.console import ProgressLine, note
from ppmp_bringup.graph import sim_graph
from ppmp_bringup.isolation import UNSET, isolate
from ppmp_bringup.monitor_node import MonitorNode
from ppmp_bringup.processes import Child, running
from ppmp_bringup.scenario import Scenario
from ppmp_core.errors import PPMPError
from ppmp_sim.settings import SimSettings

START_TIMEOUT = 60.0


def run_live(
    scenario: Scenario, sim: SimSettings, domain: int | None
) -> tuple[dict[str, Any], int]:
    """Run until the simulator ends or a signal comes; return its summary, and the signal or 0."""
    isolation = isolate(domain)
    for name in UNSET:
        os.environ.pop(name, None)
    os.environ.update(isolation.variables)
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, frame: signals.append(received))

    with tempfile.TemporaryDirectory(prefix="ppmp-") as scratch:
        sim = replace(sim, out=sim.out or scratch)
        nodes = sim_graph(scenario, sim, isolation.port)
        summary = Path(sim.out, "summary.json")
        earlier = summary.stat().st_mtime_ns if summary.exists() else None
        names = ", ".join(node.name for node in nodes)
        note(f"Starting {names} in ROS domain {isolation.domain}, on this host only.")
        with running(nodes, Path(scratch)) as children:
            _watch(children, signals)
        if not summary.exists() or summary.stat().st_mtime_ns == earlier:
            if signals:
                raise KeyboardInterrupt
            raise PPMPError(children[0].obituary())
        return json.loads(summary.read_text()), signals[0] if signals else 0


def _watch(children: Sequence[Child], signals: Sequence[int]) -> None:
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    monitor = MonitorNode()
    deadline = time.monotonic() + START_TIMEOUT
    try:
        with ProgressLine() as line:
            while not signals and children[0].process.poll() != 0:
                time.sleep(0.1)  # reading less often than the graph writes leaves it the cores
                for _ in monitor.subscriptions:
                    rclpy.spin_once(monitor, timeout_sec=0)
                line.show(monitor.progress())
                for child in children:
                    code = child.process.poll()
                    if code is not None and (code != 0 or child is not children[0]):
                        raise PPMPError(child.obituary())
                if monitor.waiting_for() and time.monotonic() > deadline:
                    raise PPMPError(f"gave up waiting for {monitor.waiting_for()}.")
    finally:
        monitor.destroy_node()
        rclpy.shutdown()
