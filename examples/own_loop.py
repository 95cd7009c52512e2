"""Step a policy in your own loop. The target changes its pace and stops, and the response too."""

import numpy as np
from matplotlib import pyplot

import ppmp

RATE = 60  # Hz

# A synthetic demonstration: a pendulum, and a paddle that moves a quarter of a cycle ahead of it.
time = np.arange(0, 8, 1 / RATE)
shown = ppmp.Demonstration(time, target=np.sin(np.pi * time), response=np.cos(np.pi * time))
policy = ppmp.Policy(ppmp.fit([shown], cyclic=True))

angle, rows = 0.0, []
for stamp in np.arange(0, 12, 1 / RATE):
    pace = np.interp(stamp, [3, 5, 7, 9, 10], [1.0, 1.6, 1.6, 0.6, 0.0])
    angle += np.pi * pace / RATE
    command = policy.step(stamp, [np.sin(angle)])  # your sensor's stamp and reading
    if command.usable:  # your controller gets command.position; limiting its speed is up to you
        rows.append((stamp, np.sin(angle), command.position[0]))

stamps, pendulum, paddle = np.array(rows).T
figure, axes = pyplot.subplots(figsize=(9, 3), layout="constrained")
axes.plot(stamps, pendulum, label="pendulum, as seen")
axes.plot(stamps, paddle, label="paddle, as commanded")
axes.set_xlabel("time [s]")
figure.legend(loc="outside upper center", ncols=2)
figure.savefig("own_loop.png")
