"""Runs the live graph on the simulated robot, and watches over it."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ppmp.simulation.diagnosis import failed, findings
from ppmp.simulation.run_record import RunRecord
from ppmp_bringup.console import note
from ppmp_bringup.graph import NodeSpec, sim_graph
from ppmp_bringup.isolation import announce_demo, enter_isolation
from ppmp_bringup.scenario import Scenario
from ppmp_bringup.supervising.monitor_node import Monitor
from ppmp_bringup.supervising.processes import stop
from ppmp_bringup.supervising.running_graph_node import supervised
from ppmp_core.errors import PPMPError, issued_warnings, warn
from ppmp_sim.settings import SimSettings
from ppmp_sim.world import trace_columns


@contextmanager
def run_live(
    scenario: Scenario,
    sim: SimSettings,
    domain: int | None,
    extras: Sequence[NodeSpec],
    scripted: bool,
) -> Iterator[tuple[RunRecord, int]]:
    """Run until the simulator ends or a signal comes; yield what it did, and the signal or 0.

    Only the live page outlives the run, so that it can show a report that is written in the block.
    """
    with tempfile.TemporaryDirectory(prefix="ppmp-") as scratch, ExitStack() as page:
        sim = replace(sim, out=sim.out or scratch, film=f"{scratch}/film.npz")
        nodes = sim_graph(scenario, sim, extras, armed=not scripted)
        summary = Path(sim.out, "summary.json")
        earlier = summary.stat().st_mtime_ns if summary.exists() else None
        names = ", ".join(node.name for node in nodes)
        announce_demo(domain := enter_isolation(domain))
        note(f"Starting {names} in ROS domain {domain}, on this host only.")
        if scripted:
            note("It waits for a script that calls ppmp.connect(). Ctrl-C ends it.")
        with supervised(nodes) as run:
            simulator = run.children[0]
            monitor = Monitor(run.node, any(node.name == "web" for node in extras), scripted)
            run.wait(lambda: run.signals or simulator.process.poll() == 0, monitor.progress)
            page.callback(stop, run.release("web"))
        if not summary.exists() or summary.stat().st_mtime_ns == earlier:
            raise KeyboardInterrupt if run.signals else PPMPError(simulator.obituary())
        rows = Path(sim.out, "trace.csv").read_text().splitlines()[1:]
        columns = trace_columns(sim.robot.joints)
        values = np.array([row.split(",") for row in rows], float).reshape(-1, len(columns))
        trace = dict(zip(columns, values.T, strict=True))
        figures, model = json.loads(summary.read_text()), scenario.policy.load().model
        seen = monitor.observations(len(model.skill_names))
        with np.load(sim.film) as film:
            internals = model, sim, seen[:, 1:], seen[:, 0], film["poses"], film["gauges"]
        warnings = (*issued_warnings(), *run.warnings)
        result = RunRecord(figures, trace, *internals, monitor.hindrances, warnings)
        for finding in findings(result) if failed(figures) and not run.signals else ():
            warn(finding)
        yield result, run.signals[0] if run.signals else 0
