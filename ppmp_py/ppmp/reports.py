"""The HTML reports of demo, train and evaluate."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ppmp.simulation.summary import Outcome, summary_lines
from ppmp_core import Model
from ppmp_core.fitting.evaluation import Comparison
from ppmp_viz import figures
from ppmp_viz.page import Page
from ppmp_viz.report import add_coupling, add_delays, add_learning, add_motion
from ppmp_viz.run import Run, phases_of

if TYPE_CHECKING:
    from ppmp_sim.settings import SimSettings

ANIMATED = 6.0
"""The animation shows this much of the start of a run [s]."""


def demo_page(name: str, model: Model, sim: "SimSettings", outcome: Outcome) -> Page:
    from ppmp_sim.film import animate

    page = Page(f"PPMP demo: {Path(name).name}")
    page.text(*summary_lines(outcome.summary))
    if len(outcome.trace) > 1:
        film = animate(sim, outcome.trace[outcome.trace[:, 0] <= ANIMATED])
        page.image("Animation", f"The start of the run, up to {ANIMATED:g} s.", "gif", film)
        _add_simulation(page, model, outcome)
    add_coupling(page, model)
    add_learning(page, model)
    add_delays(page, outcome.delays, "from capture to reference")
    return page


def training_page(name: str, start: Model, learned: Model, outcome: Outcome | None) -> Page:
    """``outcome`` is of a simulation of the learned policy, where it was trained in one."""
    page = Page(f"PPMP training: {Path(name).name}")
    add_learning(page, learned)
    add_coupling(page, learned, start)
    if outcome and len(outcome.trace) > 1:
        page.text(
            "The rest is from a run of the learned policy, on a seed that training never uses."
        )
        page.text(*summary_lines(outcome.summary))
        _add_simulation(page, learned, outcome)
    return page


def evaluation_page(name: str, model: Model, comparisons: Sequence[Comparison]) -> Page:
    page = Page(f"PPMP evaluation: {Path(name).name}")
    mean_error = np.mean([each.rms_error for each in comparisons])
    page.text(
        f"From {', '.join(model.target_names)} to {', '.join(model.response_names)}.",
        f"Mean RMS error: {mean_error:.4f}, in the response's unit.",
    )
    runs = [Run(c.time, c.target, c.predicted, phases_of(c.commands), c.truth) for c in comparisons]
    page.figure("Errors", "One line for each recording.", figures.errors, runs)
    rows = [
        (c.name, f"{c.rms_error:.4f}", f"{c.within_95:.0%}", f"{1000 * c.delay:.0f}")
        for c in comparisons
    ]
    page.table(("Recording", "RMS error", "In the 95% region", "Delay [ms]"), rows)
    page.text(
        "The delay is how far the prediction trails the recorded response; below 0, it leads."
    )
    add_motion(page, model, runs, "predicted")
    add_coupling(page, model)
    add_learning(page, model)
    return page


def _add_simulation(page: Page, model: Model, outcome: Outcome) -> None:
    trace = outcome.trace
    run = Run(trace[:, 0], trace[:, 1:4], trace[:, 4:7], outcome.phases)
    page.figure("Target and hand", "The simulator's true positions.", figures.over_time, run)
    add_motion(page, model, [run], "hand")
