"""The sections that the reports of demo, train and evaluate are made of."""

from collections.abc import Mapping, Sequence

import numpy as np

from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_core.method.coupling import Coupling
from ppmp_viz import figures
from ppmp_viz.page import Page
from ppmp_viz.portraits import draw_portraits
from ppmp_viz.run import Run
from ppmp_viz.skills import probabilities


def add_motion(page: Page, model: Model, runs: Sequence[Run], response: str) -> None:
    """``response`` is its name in the legends."""
    several = len(model.primitives) > 1
    if several:
        caption = "What the model has learned: each mean orbit, ± one standard deviation."
        page.figure("Phase portraits", caption, draw_portraits, model)
    else:
        caption = "Velocity against position. The angle on the target's plane is its phase."
        page.figure("Phase planes", caption, figures.phase_planes, model, runs, response)
    if runs[0].target.shape[1] == runs[0].response.shape[1] == 3:
        page.figure("Paths", "Seen along y, and along z.", figures.paths, runs, response)
    caption = "Above the line the robot is further along than the target, and below it behind."
    cyclic = any(each.plane.cyclic for each in model.primitives)
    page.figure(
        "Robot phase against target phase", caption, figures.phase_against_phase, runs, cyclic
    )


def add_dynamics(page: Page, gauges: Array, names: Sequence[str]) -> None:
    """``gauges`` has rows of the time, a peak force, the hand's velocity, and each joint's."""
    time, force, velocities = gauges[:, 0], gauges[:, 1], gauges[:, 2:]
    accelerations = np.diff(velocities, axis=0) / np.diff(time)[:, None]
    for heading, times, rows, power in (
        ("Speeds", time, velocities, ""),
        ("Accelerations", time[1:], accelerations, "²"),
    ):
        hand, joints = np.split(rows, [3], axis=1)
        most = np.abs(joints).max(axis=0)
        caption = (
            f"At most {np.linalg.norm(hand, axis=1).max():.2f} m/s{power} at the end-effector, and "
            f"{most.max():.2f} rad/s{power} at a joint, {names[most.argmax()]}."
        )
        caption += " Each is the mean from one camera frame to the next." * bool(power)
        caption += " For a sliding joint, read m for rad." * (not power)
        page.figure(heading, caption, figures.rates, times, hand, joints, power)
    if force.any():
        caption = f"All contacts with the robot together. It peaks at {force.max():.0f} N."
        page.figure("Contact force", caption, figures.contact_force, time, force)
    else:
        page.text("Contact force: none. Nothing solid touched the robot in this simulation.")


def add_skills(page: Page, model: Model, panels: Mapping[str, Sequence[Run]]) -> None:
    """``panels`` has the runs to draw together, under each title."""
    if model.skill_names:
        caption = "How likely the policy found each skill, from the target's motion so far."
        page.figure("Skills", caption, probabilities, model.skill_names, panels)


def add_coupling(page: Page, model: Model, start: Model | None = None) -> None:
    """A model with a time-driven phase has none. ``start`` is the model before learning."""
    timings = {
        "before learning": start and start.primitive.timing,
        "learned": model.primitive.timing,
    }
    shown = {name: each for name, each in timings.items() if isinstance(each, Coupling)}
    if shown and len(model.skills) == 1:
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
