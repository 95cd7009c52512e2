"""The paper's figures, for a user's own runs. Each function draws on the figure it is given."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_core.fitting.phase_plane import principal_axis
from ppmp_core.method.coupling import Coupling, basis
from ppmp_core.method.phase import Grid
from ppmp_viz.palette import MUTED, ROBOT, SKILLS, TARGET
from ppmp_viz.run import Run

Figure = Any
"""Matplotlib's, which is an extra, and so is imported only when a report is written."""


NAMED = 3


def response_unit(model: Model) -> str:
    """That of joints, of a point, or of a response that is neither."""
    if "robot" in model.provenance:
        return "rad"
    return _unit(model.response_names)


def _unit(names: Sequence[str]) -> str:
    return "m" if all(re.search(r"(^|[^qr])[xyz]$", name, re.I) for name in names) else "SI"


def phase_planes(figure: Figure, model: Model, runs: Sequence[Run], response: str) -> None:
    axis = principal_axis([run.response for run in runs])
    axis = axis * np.sign(axis[np.abs(axis).argmax()])
    left, right = figure.subplots(1, 2)
    for run in runs:
        _plane(left, run.time, run.target @ model.primitive.plane.axis, TARGET, "target")
        if run.truth is not None:
            _plane(right, run.time, run.truth @ axis, MUTED, "recorded")
        _plane(right, run.time, run.response @ axis, ROBOT, response)
    units = _unit(model.target_names), "m" if response == "end-effector" else response_unit(model)
    for axes, unit in zip((left, right), units, strict=True):
        axes.set(xlabel=f"position along its main axis [{unit}]", ylabel=f"velocity [{unit}/s]")
        _legend(axes)


def paths(figure: Figure, runs: Sequence[Run], response: str) -> None:
    """For a target and a response that are both points in space."""
    for axes, upward in zip(figure.subplots(1, 2), (2, 1), strict=True):
        for run in runs:
            lines = (
                (run.target, TARGET, "target"),
                (run.truth, MUTED, "recorded"),
                (run.response, ROBOT, response),
            )
            for points, color, label in lines:
                if points is not None:
                    axes.plot(points[:, 0], points[:, upward], color=color, label=label, alpha=0.7)
        axes.set(xlabel="x [m]", ylabel=f"{'xyz'[upward]} [m]")
        axes.set_aspect("equal", adjustable="datalim")
    _legend(axes)


def over_time(figure: Figure, run: Run, goal: tuple[str, float] | None = None) -> None:
    """For a target and a hand in the robot's frame. ``goal`` has a line's name and height."""
    axes = figure.subplots()
    axes.plot(run.time, run.target[:, 0], color=TARGET, label="target")
    axes.plot(run.time, run.response[:, 0], color=ROBOT, label="end-effector")
    gap = np.linalg.norm(run.target - run.response, axis=1)
    axes.plot(run.time, gap, color=MUTED, label="distance between them")
    if goal:
        axes.axhline(goal[1], color="black", linestyle="--", linewidth=0.8, label=goal[0])
    axes.set(xlabel="time [s]", ylabel="x, and distance [m]")
    _legend(axes)


def rates(figure: Figure, time: Array, hand: Array, joints: Array, power: str) -> None:
    """Velocities or accelerations; ``power`` is that of their unit's second."""
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(time, np.linalg.norm(hand, axis=1), color=ROBOT)
    bottom.plot(time, joints, color=ROBOT, linewidth=0.7, alpha=0.7)
    top.set(ylabel=f"TCP [m/s{power}]", ylim=(0, None))
    bottom.set(xlabel="time [s]", ylabel=f"joints [rad/s{power}]")
    figure.align_ylabels()


def contact_force(figure: Figure, time: Array, force: Array) -> None:
    figure.set_figheight(2.2)
    axes = figure.subplots()
    axes.plot(time, force, color=TARGET)
    axes.set(xlabel="time [s]", ylabel="force [N]", ylim=(0, None))


def coupling(figure: Figure, couplings: Mapping[str, Coupling], cyclic: bool) -> None:
    """The last is in colour. As on the phase plane, the phase turns clockwise from the left."""
    from matplotlib.ticker import MaxNLocator

    phases = np.linspace(Grid(2, cyclic).start, math.pi, 181)
    stiffness, shift = figure.subplots(1, 2, subplot_kw={"projection": "polar"})
    for (label, each), color in zip(
        reversed(list(couplings.items())), (ROBOT, MUTED), strict=False
    ):
        shares = basis(phases, len(each.shift), cyclic)
        stiffness.plot(phases, shares @ each.stiffness, color=color, label=label, linewidth=2)
        shift.plot(phases, np.degrees(shares @ each.shift), color=color, linewidth=2)
    stiffness.set(title="K [1/s]", rlim=(0, 1.2 * stiffness.get_rmax() + 1e-6))
    low, high = min(shift.dataLim.y0, 0), max(shift.dataLim.y1, 0)
    shift.set(title="α [degrees]", rlim=(low - 0.5 * (high - low) - 5, high + 5))
    for axes in (stiffness, shift):
        axes.set(theta_direction=-1, theta_offset=math.pi)
        axes.yaxis.set_major_locator(MaxNLocator(3))
        axes.set_rlabel_position(112)
        degrees = range(0, 360 if cyclic else 181, 45)
        axes.set_thetagrids(degrees, [f"{each - 360 * (each > 180)}°" for each in degrees])
        if not cyclic:
            axes.set_thetalim(0, math.pi)
    if len(couplings) > 1:
        figure.legend(loc="lower center")


def phase_against_phase(figure: Figure, runs: Sequence[Run], cyclic: bool) -> None:
    axes, ends = figure.subplots(), [-180 * cyclic, 180]
    axes.plot(ends, ends, color=MUTED, label="in step")
    target, robot = np.degrees(np.vstack([run.phases for run in runs])).T
    if cyclic:
        robot -= 360 * np.round((robot - target) / 360)
    axes.plot(target, robot, ".", color=ROBOT, markersize=3, alpha=0.6, label="observed")
    axes.set(xlabel="target phase [degrees]", ylabel="robot phase [degrees]", aspect="equal")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def learning_curve(figure: Figure, curve: Array) -> None:
    """``curve`` has rows of the update, the roll-out's number and its cost; 0 is noise-free."""
    axes, clean = figure.subplots(), curve[:, 1] == 0
    axes.plot(*curve[~clean, ::2].T, ".", color=MUTED, label="exploring")
    axes.plot(*curve[clean, ::2].T, "o-", color=ROBOT, label="noise-free")
    axes.set(xlabel="update", ylabel="cost")
    axes.locator_params(axis="x", integer=True)
    _legend(axes)


def errors(figure: Figure, runs: Sequence[Run], names: Sequence[str], unit: str) -> None:
    """The first few runs are coloured and named."""
    axes = figure.subplots()
    for number, (run, name) in enumerate(zip(runs, names, strict=True)):
        assert run.truth is not None
        distance = np.linalg.norm(run.response - run.truth, axis=1)
        style: dict[str, Any] = {"color": MUTED, "alpha": 0.4, "label": "the others", "zorder": 1}
        if number < NAMED:
            style = {"color": SKILLS[number], "label": name[-40:].lstrip("_").replace("$", r"\$")}
        axes.plot(run.time - run.time[0], distance, **style)
    axes.set(xlabel="time in each recording [s]", ylabel=f"error [{unit}]")
    axes.legend(handles=axes.lines[: NAMED + 1], loc="upper left", bbox_to_anchor=(1, 1))
    axes.set_ylim(bottom=0)


def delays(figure: Figure, seconds: Array, label: str) -> None:
    axes = figure.subplots()
    axes.hist(np.round(1000 * seconds, 3), bins=40, color=ROBOT)
    axes.set(xlabel=f"{label} [ms]", ylabel="frames")


def _plane(axes: Any, time: Array, position: Array, color: object, label: str) -> None:
    if len(time) > 1:
        axes.plot(position, np.gradient(position, time), color=color, label=label, alpha=0.7)


def _legend(axes: Any) -> None:
    """One entry for each label, above the plot."""
    lines = {line.get_label(): line for line in axes.lines}
    if lines:
        axes.legend(lines.values(), lines, loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
