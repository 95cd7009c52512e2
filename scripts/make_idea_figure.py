"""Draw the figure of the idea: ./ppmp exec python scripts/make_idea_figure.py"""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import ppmp
from ppmp_core.arrays import Array
from ppmp_viz.page import STYLE
from ppmp_viz.palette import MUTED, ROBOT, TARGET

TIME = np.arange(0, 4, 1 / 30)
MOMENT = 0.2
"""The dots are where the giver has come this far [m]."""


def smooth(start: float, seconds: float) -> Array:
    share = np.clip((TIME - start) / seconds, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def along_x(path: Array) -> Array:
    return np.outer(path, [1, 0, 0])


def main() -> None:
    """Synthetic reaches, and what a model that was fitted to others answers."""
    takes = []
    for far, seconds in np.random.default_rng(0).uniform((0.45, 0.9), (0.55, 2.2), (20, 2)):
        reach = far * smooth(0.3, seconds)
        takes.append(ppmp.Demonstration(TIME, along_x(reach), 0.6 * reach[:, None]))
    policy = ppmp.Policy(ppmp.fit(takes, memory=False))
    givers = {
        "brisk": ("-", 0.5 * smooth(0.3, 1.0)),
        "slow": ("--", 0.5 * smooth(0.3, 2.2)),
        "hesitant": (":", 0.15 * smooth(0.3, 0.7) + 0.35 * smooth(2.4, 1.1)),
    }
    with matplotlib.rc_context(STYLE | {"lines.linewidth": 2, "font.size": 11}):
        figure = Figure((10, 3.3), layout="constrained")
        clock, plane, answer = figure.subplots(1, 3)
        for name, (line, path) in givers.items():
            policy.reset()
            robot = [policy.step(*row).position[0] for row in zip(TIME, along_x(path), strict=True)]
            dot = {"linestyle": line, "marker": "o", "markevery": [int(np.argmax(path > MOMENT))]}
            clock.plot(TIME, path, color=TARGET, label=name, **dot)
            plane.plot(path, np.gradient(path, TIME), color=TARGET, **dot)
            answer.plot(TIME, robot, color=ROBOT, **dot)
        plane.plot([0, 0.25, 0.21], [0, 0, 0.92], color=MUTED, linewidth=1, zorder=0)
        arrow = {"arrowstyle": "->", "connectionstyle": "arc3,rad=-0.4", "color": "black"}
        plane.annotate("", (0.243, 0.16), (0.18, 0), arrowprops=arrow)
        plane.text(0.26, 0.08, "the phase")
        clock.legend(loc="lower right")
        clock.set(title="Three givers, three paces", xlabel="time", ylabel="the giver's position")
        plane.set(title="Each goes round the same way", xlabel="position", ylabel="velocity")
        answer.set(title="The robot keeps time", xlabel="time", ylabel="the robot's position")
        for axes in (clock, plane, answer):
            axes.set(xticks=[], yticks=[])
        figure.savefig(Path(__file__).resolve().parents[1] / "docs" / "idea.png", dpi=130)


if __name__ == "__main__":
    main()
