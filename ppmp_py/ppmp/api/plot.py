"""One picture of a model, an evaluation or a simulated run."""

import matplotlib
from matplotlib import pyplot
from matplotlib.figure import Figure, SubFigure

from ppmp.api.evaluate import Evaluation
from ppmp.api.simulated_run import SimulatedRun
from ppmp.arguments import ModelLike, model_of
from ppmp_viz import figures
from ppmp_viz.page import STYLE
from ppmp_viz.portraits import draw_model
from ppmp_viz.run import run_of


def plot(subject: ModelLike | Evaluation | SimulatedRun) -> Figure:
    """Plot a model, an evaluation or a simulated run on a new Matplotlib figure.

    Args:
        subject: For a model, the figure shows its phase portraits, its coupling stiffness K and
            phase shift α, and any learning curve. For an ``Evaluation``, it shows the errors and
            the phase planes. For a ``SimulatedRun``, it shows the target and the end-effector.
    """
    if not isinstance(subject, Evaluation | SimulatedRun):
        subject = model_of(subject)
    with matplotlib.rc_context(STYLE):
        figure = pyplot.figure(figsize=(9, 6.5), layout="constrained")
        if isinstance(subject, Evaluation):
            takes = sorted(subject.takes, key=lambda take: -take.rms)
            runs, names = list(map(run_of, takes)), [take.name for take in takes]
            top, bottom = _halves(figure)
            figures.errors(top, runs, names, figures.response_unit(subject.model))
            figures.phase_planes(bottom, subject.model, runs, "predicted")
        elif isinstance(subject, SimulatedRun):
            run = subject._record.for_figures()
            top, bottom = _halves(figure)
            figures.over_time(top, run)
            figures.phase_planes(bottom, subject._record.model, [run], "end-effector")
        else:
            draw_model(figure, subject)
    return figure


def _halves(figure: Figure) -> tuple[SubFigure, SubFigure]:
    grid = figure.add_gridspec(2, 1)
    return figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
