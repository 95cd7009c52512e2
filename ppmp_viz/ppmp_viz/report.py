"""The sections that the reports of demo, train and evaluate are made of."""

from collections.abc import Sequence

import numpy as np

from ppmp_core import Model
from ppmp_core.base.arrays import Array
from ppmp_core.coupling import Coupling
from ppmp_viz import figures
from ppmp_viz.page import Page
from ppmp_viz.run import Run


def add_motion(page: Page, model: Model, runs: Sequence[Run], response: str) -> None:
    """``response`` is its name in the legends."""
    caption = "Velocity against position. The angle on the target's plane is its phase."
    page.figure("Phase planes", caption, figures.phase_planes, model, runs, response)
    if runs[0].target.shape[1] == runs[0].response.shape[1] == 3:
        page.figure("Paths", "Seen along y, and along z.", figures.paths, runs, response)
    caption = "Above the line the robot is further along than the target, and below it behind."
    page.figure(
        "Robot phase against target phase", caption, figures.phase_against_phase, runs, model.cyclic
    )


def add_coupling(page: Page, model: Model, start: Model | None = None) -> None:
    """A model on the clock has none. ``start`` is the model before learning."""
    models = {"before learning": start, "learned": model}
    shown = {name: m.timing for name, m in models.items() if m and isinstance(m.timing, Coupling)}
    if shown:
        caption = "Stiffness and phase shift, against the target's phase."
        page.figure("Coupling", caption, figures.coupling, shown, model.cyclic)


def add_learning(page: Page, model: Model) -> None:
    for number, stage in enumerate(model.provenance.get("training", []), start=1):
        caption = "The model is the policy of update {best_update}, whose cost was {best_cost:.4g}."
        heading = "Learning curve" + f", stage {number}" * (number > 1)
        page.figure(
            heading, caption.format(**stage), figures.learning_curve, np.array(stage["curve"])
        )


def add_delays(page: Page, seconds: Array, label: str) -> None:
    if len(seconds):
        median, high = 1000 * np.quantile(seconds, [0.5, 0.99])
        caption = f"Time {label}: {median:.1f} ms at the median, and {high:.1f} ms at 99%."
        page.figure("Delays", caption, figures.delays, seconds, label)
