"""The HTML reports of demo, simulate, train and evaluate. Each opens with its verdict."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

import numpy as np

from ppmp.simulation.diagnosis import failed, findings
from ppmp.simulation.run_record import RunRecord
from ppmp.simulation.summary import account, verdict
from ppmp_core import Model
from ppmp_core.errors import sentence
from ppmp_core.fitting.demonstration import resample
from ppmp_core.fitting.evaluation import Comparison
from ppmp_sim.score import MET_WITHIN
from ppmp_viz import figures, report
from ppmp_viz.animation import gif, moving_portrait
from ppmp_viz.figures import response_unit
from ppmp_viz.page import Page
from ppmp_viz.run import Run, run_of
from ppmp_viz.skills import Confusion, confusion_rows

ANIMATED = 5.0
"""A report's animation shows this much of the start of a run [s]."""


def animation(
    run: RunRecord, start: float, end: float, size: tuple[int, int], frame_time: float
) -> bytes:
    """A GIF in real time, of the robot beside its phase portrait."""
    from ppmp_sim.onlooker import film

    times, (width, height) = np.arange(start, end, frame_time), size
    poses = resample(run.trace["time"][: len(run.poses)], run.poses, times)
    pictures = film(run.settings, poses, (width - height, height))
    return gif(frame_time, pictures, moving_portrait(run.for_figures(), times, (height, height)))


def simulation_page(name: str, run: RunRecord) -> Page:
    page = Page(_title("demo" if len(run.delays) else "simulation", name))
    causes = map(sentence, findings(run))
    page.verdict(*verdict(run.summary), *causes, bad=failed(run.summary))
    _add_warnings(page, run.warnings)
    _add_simulation(page, run)
    report.add_coupling(page, run.model)
    report.add_learning(page, run.model)
    report.add_delays(page, run.delays, "from capture to reference")
    return page


def training_page(name: str, start: Model, learned: Model, run: RunRecord | None) -> Page:
    """``run`` is of the learned policy, where it was trained in a simulation."""
    page, stage = Page(_title("training", name)), learned.provenance["training"][-1]
    first = next(cost for _, number, cost in stage["curve"] if not number)
    gain = f"Learning lowered the cost from {first:.3g} to {stage['best_cost']:.3g}."
    if stage["best_cost"] >= first:
        gain = f"Learning did not lower the cost, which is still {first:.3g}."
    trial = ["On a seed that training never uses:", *verdict(run.summary)] if run else []
    page.verdict(gain, *trial, bad=stage["best_cost"] >= first)
    report.add_learning(page, learned)
    report.add_coupling(page, learned, start)
    if run:
        _add_simulation(page, run)
    return page


def evaluation_page(
    name: str, model: Model, takes: Sequence[Comparison], confusion: Confusion
) -> Page:
    page = Page(_title("evaluation", name))
    rms, within_95 = mean(each.rms for each in takes), mean(each.within_95 for each in takes)
    told = [take.recognised == take.skill for take in takes if take.skill in model.skill_names]
    takes, unit = sorted(takes, key=lambda take: -take.rms), response_unit(model)
    page.verdict(
        f"The worst demonstration is {takes[0].name}, at {takes[0].rms:.4f} {unit} RMS.",
        f"The mean RMS error of all {len(takes)} is {rms:.4f} {unit}.",
        f"The predicted 95% region holds {within_95:.0%} of the recorded response.",
        *[f"{sum(told)} of {len(told)} demonstrations were recognised by halfway."] * bool(told),
    )
    runs = list(map(run_of, takes))
    caption = "A line for each demonstration. The worst ones are named."
    page.figure("Errors", caption, figures.errors, runs, [take.name for take in takes], unit)
    page.text(f"From {', '.join(model.target_names)} to {', '.join(model.response_names)}.")
    panels: dict[str, list[Run]] = {}
    for take, run in zip(takes, runs, strict=True):
        panels.setdefault(take.skill or "not labelled", []).append(run)
    report.add_skills(page, model, panels)
    if confusion:
        page.text("How many demonstrations of each skill were recognised as which, by halfway:")
        headings, *counts = confusion_rows(confusion)
        page.table(headings, counts)
    report.add_motion(page, model, runs, "predicted")
    report.add_coupling(page, model)
    report.add_learning(page, model)
    rows = [(c.name, f"{c.rms:.4f}", f"{c.within_95:.0%}", f"{1000 * c.delay:.0f}") for c in takes]
    page.heading("Each demonstration, the worst first")
    page.table(("Recording", f"RMS error [{unit}]", "In the 95% region", "Delay [ms]"), rows)
    page.text(
        "The delay is how far the prediction trails the recorded response; below 0, it leads."
    )
    return page


def _add_warnings(page: Page, warnings: Sequence[str]) -> None:
    """A node repeats a warning with other figures, so only the first of each kind is shown."""
    kinds: dict[str, list[str]] = {}
    for text in warnings:
        kinds.setdefault(re.sub(r"\b\d[\d.]*\b", "", text), []).append(text)
    if kinds:
        page.heading("Warnings")
    for first, *others in kinds.values():
        page.text(first + f" (And {len(others)} more like it.)" * bool(others))


def _add_simulation(page: Page, simulated: RunRecord) -> None:
    from ppmp_sim.tasks.ball_push import PUSH_REACH

    ran, *outcomes = account(simulated.summary)
    if len(simulated.poses) < 2:
        page.text(ran)
        return
    run = simulated.for_figures()
    goals = {"pushes": ("a push passes this", PUSH_REACH), "gap_to_glove": ("met", MET_WITHIN)}
    goal = goals.get(simulated.summary["measure"])
    page.figure(
        "Target and end-effector", f"{ran} These are true positions.", figures.over_time, run, goal
    )
    if os.environ["MUJOCO_GL"] != "disable":
        end = min(ANIMATED, run.time[-1])
        film = animation(simulated, 0.0, end, (864, 380), 0.06)
        page.image("Animation", f"The first {end:.1f} s, in real time.", "gif", film)
    page.text(*outcomes)
    if len(simulated.states):
        report.add_skills(page, simulated.model, {"": [run]})
    report.add_dynamics(page, simulated.gauges, simulated.settings.robot.joints)
    report.add_motion(page, simulated.model, [run], "end-effector")


def _title(kind: str, name: str) -> str:
    return f"PPMP {kind}: {Path(name).name}" if name else f"PPMP {kind}"
