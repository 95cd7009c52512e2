"""A model on its own: both phase portraits, its timing, and how it was learned."""

import math
from typing import Any

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ppmp_core import Model
from ppmp_core.method.coupling import Coupling, basis
from ppmp_core.method.phase import Grid
from ppmp_viz.figures import Figure, learning_curve
from ppmp_viz.orbits import Orbit, orbits, titles
from ppmp_viz.palette import ROBOT, TARGET, Rgb
from ppmp_viz.skills import literal


def draw_model(figure: Figure, model: Model) -> None:
    if len(model.primitives) > 1:
        draw_portraits(figure, model)
        return
    stages = model.provenance.get("training", [])
    top, bottom = figure.subfigures(2)
    portraits = zip(top.subplots(1, 2), orbits(model.primitive), (TARGET, ROBOT), strict=True)
    for (axes, orbit, color), name in zip(portraits, ("target", "response"), strict=True):
        _orbit(axes, orbit, color)
        axes.set_title(f"The {name}, ± one standard deviation")
    if stages:
        bottom, right = bottom.subfigures(1, 2, width_ratios=(2, 1))
        learning_curve(right, np.array(stages[-1]["curve"]))
    _timing(bottom, model)


def draw_portraits(figure: Figure, model: Model) -> None:
    """A column for each primitive, with the target above and the response below."""
    grid = figure.subplots(2, len(model.primitives), squeeze=False)
    for column, primitive, title in zip(grid.T, model.primitives, titles(model), strict=True):
        for axes, orbit, color in zip(column, orbits(primitive), (TARGET, ROBOT), strict=True):
            _orbit(axes, orbit, color)
            axes.set(xlabel="", ylabel="")
        column[0].set_title(literal(title.replace(", ", "\n")), fontsize="medium")
    grid[0, 0].set_ylabel("target")
    grid[1, 0].set_ylabel("response")
    figure.supxlabel("position along its axis; upward, its scaled velocity", fontsize="medium")


def _orbit(axes: Any, orbit: Orbit, color: Rgb) -> None:
    line, band = (
        each * (orbit.scale, 1) + (orbit.centre, 0) for each in (orbit.points, orbit.band)
    )
    outline = Path.make_compound_path_from_polys(band)
    axes.add_patch(PathPatch(outline, facecolor=color, linewidth=0, alpha=0.2))
    axes.plot(*line.T, color=color, linewidth=2)
    axes.set(xlabel="position along its axis", ylabel="velocity, scaled")


def _timing(figure: Figure, model: Model) -> None:
    timing = model.primitive.timing
    if not isinstance(timing, Coupling):
        axes = figure.subplots()
        time = np.linspace(0, timing.duration, len(timing.phases))
        axes.plot(time, np.degrees(timing.phases), color=ROBOT, linewidth=2)
        axes.set(xlabel="time [s]", ylabel="robot phase [degrees]")
        return
    phases = np.linspace(Grid(2, model.cyclic).start, math.pi, 181)
    shares = basis(phases, len(timing.shift), model.cyclic)
    curves = {
        "stiffness K [1/s]": timing.stiffness,
        "phase shift α [degrees]": np.degrees(timing.shift),
    }
    for axes, (label, weights) in zip(figure.subplots(1, 2), curves.items(), strict=True):
        axes.plot(np.degrees(phases), shares @ weights, color=ROBOT, linewidth=2)
        axes.update_datalim([(0, 0), (0, 1.1 * weights.max())])
        axes.set(xlabel="target phase [degrees]", ylabel=label)
