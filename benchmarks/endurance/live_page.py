"""The stream's jitter in one run of the handover, with the live page in each state."""

import argparse
import array
import signal
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import ClientConnection

from browser import bare_client, browser_tab
from endurance.soak import is_past
from graph_rig import TimedSocket, relay
from ppmp_bringup.graph import live_page, sim_graph, sim_settings
from ppmp_bringup.isolation import enter_isolation
from ppmp_bringup.scenario import load_scenario
from ppmp_bringup.supervising.monitor_node import Monitor
from ppmp_bringup.supervising.processes import running
from ppmp_bringup.supervising.running_graph_node import supervised
from ppmp_controller.motion.limits import PERIOD

SETTLING = 6.0  # s


def read_all(client: ClientConnection) -> None:
    with suppress(ConnectionClosed):
        for _ in client:
            pass


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30.0, help="in each state")
    seconds = parser.parse_args().seconds
    enter_isolation()
    scenario, link, arrivals = load_scenario("handover"), TimedSocket(), array.array("d")
    *nodes, bridge = sim_graph(scenario, sim_settings(scenario))
    arguments = link, bridge.parameters["link.port"], arrivals.append
    threading.Thread(target=relay, args=arguments, daemon=True).start()
    nodes.append(replace(bridge, parameters=bridge.parameters | {"link.port": link.port}))
    page = live_page(scenario, 0)
    port, baseline = page.parameters["port"], list[float]()

    with supervised(nodes) as run, tempfile.TemporaryDirectory() as logs:
        monitor = Monitor(run.node)

        def wait(duration: float) -> None:
            run.wait(partial(is_past, time.monotonic() + duration), monitor.progress)

        def measure(state: str) -> None:
            first = len(arrivals)
            wait(seconds)
            intervals = np.diff(arrivals[first:])
            median, high, worst = 1000 * np.quantile(np.abs(intervals - PERIOD), [0.5, 0.99, 1])
            baseline.append(high)
            print(
                f"| {state} | {1 / intervals.mean():.0f} | {median:.2f} ms | {high:.2f} ms, "
                f"{high / baseline[0]:.1f} times | {worst:.0f} ms |",
                flush=True,
            )

        print("| The page is | Commands/s | Median | 99% | Worst |\n|---|---|---|---|---|")
        wait(SETTLING)
        measure("Not served")
        with running([page], Path(logs)) as (web,):
            wait(SETTLING)
            measure("Served, and closed")
            with browser_tab() as tab:
                tab.goto(f"http://127.0.0.1:{port}")
                wait(SETTLING)
                measure("Open in Chromium on the same cores, with no GPU")
            with bare_client(port, max_queue=1, close_timeout=0.1):
                measure("Open, and hung")
            with bare_client(port, close_timeout=0.1) as client:
                threading.Thread(target=read_all, args=(client,), daemon=True).start()
                measure("Open, and drawn elsewhere")
                web.process.send_signal(signal.SIGSTOP)
                measure("Open, and its node frozen")
                web.process.kill()
                measure("Killed")


if __name__ == "__main__":
    main()
