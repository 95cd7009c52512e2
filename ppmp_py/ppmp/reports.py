"""The HTML reports of demo, simulate, train and evaluate."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ppmp.simulation.result import SimulatedRun
from ppmp.simulation.summary import summary_lines
from ppmp_core import Model
from ppmp_core.fitting.evaluation import Comparison
from ppmp_viz import figures
from ppmp_viz.page import Page
from ppmp_viz.report import add_coupling, add_delays, add_learning, add_motion, add_skills
from ppmp_viz.run import Run, run_of
from ppmp_viz.skills import Confusion, confusion_rows

ANIMATED = 6.0
"""The animation shows this much of the start of a run [s]."""


def simulation_page(name: str, run: SimulatedRun) -> Page:
    from ppmp_sim.film import animate

    page = Page(_title("demo" if len(run._delays) else "simulation", name))
    page.text(*summary_lines(run.summary))
    if len(run._poses) > 1:
        frames = round(ANIMATED * run._settings.simulation.sensor.rate) + 1
        film = animate(run._settings, run._poses[:frames])
        page.image("Animation", f"The start of the run, up to {ANIMATED:g} s.", "gif", film)
        _add_simulation(page, run)
    add_coupling(page, run._model)
    add_learning(page, run._model)
    add_delays(page, run._delays, "from capture to reference")
    return page


def training_page(name: str, start: Model, learned: Model, run: SimulatedRun | None) -> Page:
    """``run`` is of the learned policy, where it was trained in a simulation."""
    page = Page(_title("training", name))
    add_learning(page, learned)
    add_coupling(page, learned, start)
    if run and len(run._poses) > 1:
        page.text(
            "The rest is from a run of the learned policy, on a seed that training never uses."
        )
        page.text(*summary_lines(run.summary))
        _add_simulation(page, run)
    return page


def evaluation_page(
    name: str, model: Model, comparisons: Sequence[Comparison], confusion: Confusion
) -> Page:
    page = Page(_title("evaluation", name))
    mean_error = np.mean([each.rms for each in comparisons])
    page.text(
        f"From {', '.join(model.target_names)} to {', '.join(model.response_names)}.",
        f"Mean RMS error: {mean_error:.4f}, in the response's unit.",
    )
    runs = list(map(run_of, comparisons))
    if confusion:
        page.text("How many takes of each skill were recognised as which, by halfway:")
        headings, *counts = confusion_rows(confusion)
        page.table(headings, counts)
    panels: dict[str, list[Run]] = {}
    for comparison, run in zip(comparisons, runs, strict=True):
        panels.setdefault(comparison.skill or "not labelled", []).append(run)
    add_skills(page, model, panels)
    page.figure("Errors", "One line for each recording.", figures.errors, runs)
    rows = [
        (c.name, f"{c.rms:.4f}", f"{c.within_95:.0%}", f"{1000 * c.delay:.0f}") for c in comparisons
    ]
    page.table(("Recording", "RMS error", "In the 95% region", "Delay [ms]"), rows)
    page.text(
        "The delay is how far the prediction trails the recorded response; below 0, it leads."
    )
    add_motion(page, model, runs, "predicted")
    add_coupling(page, model)
    add_learning(page, model)
    return page


def _add_simulation(page: Page, simulated: SimulatedRun) -> None:
    run = simulated._run()
    page.figure("Target and hand", "The simulator's true positions.", figures.over_time, run)
    if len(simulated._states):
        add_skills(page, simulated._model, {"": [run]})
    add_motion(page, simulated._model, [run], "hand")


def _title(kind: str, name: str) -> str:
    return f"PPMP {kind}: {Path(name).name}" if name else f"PPMP {kind}"
