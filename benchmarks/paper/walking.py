"""Footstep error against planning rate, for PPMP and a re-planned DMP (paper, section 4.1)."""

import argparse
import math
import timeit
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from paper.leg import PERIOD, SWAY, foot, footstep, gait, other_foot
from paper.rhythmic_dmp import RhythmicDMP
from ppmp_core import Demonstration, Policy, fit
from ppmp_viz.palette import MUTED, ROBOT, TARGET

STEPS = 20
TICKS = 500
"""In each step of the gait."""
DT = PERIOD / TICKS
SETTLING = 0.2
"""The DMP forgets weights older than this [s], so plans from scratch are only made for then."""
ITERATIONS = (1, 3, 10, 30, 100, 300, 1000)


@dataclass(frozen=True)
class Result:
    """Plans per second, and the miss at each footstep [m]."""

    rate: float
    misses: list[float]


def walk_ppmp(steps: int) -> Result:
    time = np.arange(0, 3 * PERIOD, 0.01)
    demonstrations = [
        Demonstration(time, np.column_stack([other_foot(time), 0 * time + side]), gait(time, side))
        for side in np.linspace(-SWAY, SWAY, 9).tolist()
    ]
    policy = Policy(fit(demonstrations, cyclic=True, axis=(1, 0)))
    times = np.linspace(0, steps * PERIOD, steps * TICKS + 1)
    sides = np.array([footstep(time)[1] for time in times.tolist()])
    seen = list(zip(times.tolist(), np.column_stack([other_foot(times), sides]), strict=True))
    joints = [policy.step(*each).position for each in seen]
    seconds = min(
        timeit.repeat(
            lambda: [policy.step(*each) for each in seen], policy.reset, repeat=3, number=1
        )
    )
    # Like the DMP's plans, a reference takes effect in the tick after its observation.
    landings = range(TICKS, len(times), TICKS)
    return Result(
        len(seen) / seconds, [math.dist(foot(joints[n - 1]), footstep(n * DT)) for n in landings]
    )


def walk_dmp(steps: int, iterations: int, warm: bool = False, timed: bool = True) -> Result:
    """Plans are made back to back, each for the footstep as it was when the plan began.

    A ``warm`` one starts from the last, and not from the demonstration. Unless ``timed``, each plan
    is given the footstep's final place, as if planning took no time.
    """
    dmp = RhythmicDMP()
    weights = planned = dmp.demonstrated
    seconds = min(
        timeit.repeat(lambda: dmp.plan(weights, footstep(0), iterations, 0), repeat=5, number=1)
    )
    began, plans, misses = 0.0, 0, []
    for tick in range(steps * TICKS):
        time, landing = tick * DT, (tick // TICKS + 1) * PERIOD
        if not timed and tick % TICKS == TICKS // 2:
            weights = dmp.plan(dmp.demonstrated, footstep(landing), iterations, tick)
        while timed and began + seconds <= time:
            due = began + 2 * seconds > time and landing - time < SETTLING + seconds
            if warm or due:
                planned = dmp.plan(
                    planned if warm else dmp.demonstrated, footstep(began), iterations, plans
                )
            weights, began, plans = planned, began + seconds, plans + 1
        dmp.step(time, DT, weights)
        if tick % TICKS == TICKS - 1:
            misses.append(math.dist(foot(dmp.position), footstep(landing)))
    return Result(1 / seconds, misses)


def curves() -> Iterator[tuple[str, object, list[Result]]]:
    yield "PPMP", ROBOT, [walk_ppmp(STEPS)]
    yield "DMP, planning time ignored", MUTED, [walk_dmp(STEPS, n, timed=False) for n in ITERATIONS]
    yield "DMP, planning from the demonstration", TARGET, [walk_dmp(STEPS, n) for n in ITERATIONS]
    yield (
        "DMP, planning from the last plan",
        "seagreen",
        [walk_dmp(STEPS, n, warm=True) for n in ITERATIONS[::2]],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE.png", default="walking.png")
    path = parser.parse_args().plot
    figure = Figure((9, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for label, color, results in curves():
        rows = np.array([(r.rate, 1000 * np.mean(r.misses), 1000 * max(r.misses)) for r in results])
        print(label)
        for row in rows:
            print("  {:8.0f} plans/s: mean {:5.1f} mm, maximum {:5.1f} mm".format(*row))
        for axes, errors in zip(panels, rows.T[1:], strict=True):
            axes.loglog(rows[:, 0], errors, "o-", color=color, label=label)
    for axes, title in zip(panels, ("Mean", "Maximum"), strict=True):
        axes.set(xlabel="plans per second", title=f"{title} footstep error [mm]")
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.savefig(path, dpi=100)
    print(f"Wrote {path}.")


if __name__ == "__main__":
    main()
