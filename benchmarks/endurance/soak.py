"""The ball-pushing graph for ten minutes: each node's memory, and the stream's jitter."""

import argparse
import array
import json
import multiprocessing
import sys
import tempfile
import threading
import time
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from graph_rig import TimedSocket, relay, resident_mb
from ppmp.simulation.summary import summary_lines
from ppmp_bringup.graph import sim_graph, sim_settings
from ppmp_bringup.isolation import enter_isolation
from ppmp_bringup.scenario import load_scenario
from ppmp_bringup.supervising.monitor_node import Monitor
from ppmp_bringup.supervising.running_graph_node import supervised
from ppmp_controller.drivers.driver import LinkSettings
from ppmp_controller.motion.limits import PERIOD
from ppmp_core import PPMPError

WARM_UP = 30.0  # s


def bare_timer(wakes: Connection, seconds: float) -> None:
    """In a process of its own, beside the graph."""
    times, due = array.array("d"), time.monotonic()
    end = due + seconds
    while due < end:
        times.append(now := time.monotonic())
        due = due + PERIOD if now - due < PERIOD / 2 else now + PERIOD
        time.sleep(max(due - time.monotonic(), 0))
    wakes.send(times)


def jitter(times: "array.array[float]") -> tuple[float, float, float, int]:
    """The interval's distance from 2 ms: median, 99% and worst [ms]; and the watchdog's trips."""
    moments = np.array(times)
    intervals = np.diff(moments[(moments > moments[0] + WARM_UP) & (moments < moments[-1] - 2)])
    median, high, worst = 1000 * np.quantile(np.abs(intervals - PERIOD), [0.5, 0.99, 1])
    return median, high, worst, int((intervals > LinkSettings.watchdog).sum())


def is_past(moment: float) -> bool:
    return time.monotonic() > moment


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600.0)
    seconds = parser.parse_args().seconds
    results, inlet = multiprocessing.Pipe()
    multiprocessing.Process(target=bare_timer, args=(inlet, seconds), daemon=True).start()
    enter_isolation()
    scenario, link, arrivals = load_scenario("ball_push"), TimedSocket(), array.array("d")
    with tempfile.TemporaryDirectory() as folder:
        *nodes, bridge = sim_graph(scenario, sim_settings(scenario, out=folder))
        arguments = link, bridge.parameters["link.port"], arrivals.append
        threading.Thread(target=relay, args=arguments, daemon=True).start()
        nodes.append(replace(bridge, parameters=bridge.parameters | {"link.port": link.port}))
        with supervised(nodes) as run:
            start, monitor, memory = time.monotonic(), Monitor(run.node), []
            for moment in (WARM_UP, seconds / 2, seconds):
                run.wait(partial(is_past, start + moment), monitor.progress)
                memory.append([resident_mb(child.process.pid) for child in run.children])
        print(*summary_lines(json.loads(Path(folder, "summary.json").read_text())), sep="\n")
    for node, sizes in zip(nodes, zip(*memory, strict=True), strict=True):
        print(
            "{}: {:.1f} MB after warming up, {:.1f} halfway, {:.1f} at the end".format(
                node.name, *sizes
            )
        )
    ours, bare = jitter(arrivals), jitter(results.recv())
    for name, figures in (("Stream", ours), ("Bare timer", bare)):
        print(
            "{}: median {:.3f} ms, 99% {:.2f} ms, worst {:.0f} ms; {} over 30 ms".format(
                name, *figures
            )
        )
    median, high = ours[0] / bare[0], ours[1] / bare[1]
    print(f"That is {median:.1f} times the bare timer's at the median, and {high:.1f} at 99%.")


if __name__ == "__main__":
    try:
        main()
    except PPMPError as error:
        sys.exit(f"The soak ended early: {error}")
