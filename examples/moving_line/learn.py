"""A task of your own: teach it from one synthetic demonstration, and let it learn its delay."""

from pathlib import Path

import numpy as np
from matplotlib import pyplot

import ppmp
from task import ABOVE, PACE, place

SCENARIO = Path(__file__).with_name("scenario.yaml")

time = np.arange(0, 8, 1 / 30)
part = place(PACE * time)
shown = ppmp.Demonstration(time, part, part + ABOVE)
taught = ppmp.Policy(ppmp.teach(SCENARIO, [shown]), stiffness=8.0).model
learned = ppmp.train(SCENARIO, taught)
ppmp.save(learned, SCENARIO.with_name("moving_line.ppmp"))

figure, panels = pyplot.subplots(2, figsize=(9, 5), sharex=True, layout="constrained")
for axes, (name, model) in zip(panels, (("taught", taught), ("learned", learned)), strict=True):
    run = ppmp.simulate(SCENARIO, model, seconds=10, seed=1)
    verdict = f"{name}: the hand misses by {100 * run.summary['mean_miss']:.1f} cm"
    print(verdict)
    axes.plot(run.trace["time"], run.trace["target_y"], label="part")
    axes.plot(run.trace["time"], run.trace["hand_y"], label="hand")
    axes.set(title=verdict, ylabel="y [m]")
axes.set_xlabel("time [s]")
axes.legend(loc="lower left")
figure.savefig("moving_line.png")
