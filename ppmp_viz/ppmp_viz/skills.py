"""Which skill was meant, and which the policy took it for: as a table, and against time."""

from collections.abc import Mapping, Sequence

from ppmp_viz.figures import Figure
from ppmp_viz.palette import MUTED, SKILLS
from ppmp_viz.run import Run

UNKNOWN = "(unknown)"
Confusion = Mapping[str, Mapping[str | None, int]]


def confusion_rows(confusion: Confusion) -> list[list[str]]:
    """The first has the headings."""
    headings = ["Labelled", *(found or UNKNOWN for found in next(iter(confusion.values())))]
    return [headings, *([skill, *map(str, row.values())] for skill, row in confusion.items())]


def probabilities(
    figure: Figure, names: Sequence[str], panels: Mapping[str, Sequence[Run]]
) -> None:
    """A panel for each title, with a line for each of its runs and skills."""
    grid = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, runs) in zip(grid, panels.items(), strict=True):
        for run in runs:
            assert run.chances is not None
            time, chances = run.chances[:, 0] - run.chances[0, 0], run.chances[:, 1:]
            style = {"alpha": max(len(runs) ** -0.3, 0.3), "linewidth": 1.6}
            lines = [
                *(axes.plot(time, each, color=SKILLS[n % len(SKILLS)], **style)[0]
                  for n, each in enumerate(chances.T)),
                *axes.plot(time, 1 - chances.sum(axis=1), "--", color=MUTED, **style),
            ]  # fmt: skip
        axes.set(title=literal(title), xlabel="time [s]", ylim=(-0.03, 1.03))
    grid[0].set_ylabel("probability")
    labels = [*map(literal, names), UNKNOWN]
    figure.legend(lines, labels, loc="outside lower center", ncols=min(len(labels), 6))


def literal(text: str) -> str:
    """Matplotlib would typeset what lies between two dollar signs."""
    return text.replace("$", r"\$")
