"""Train with your own cost: keep the ball swinging gently, out to 1.2 m and no further."""

import numpy as np
from matplotlib import pyplot

import ppmp

SCENARIO, REACH = "ball_push_paper", 1.2


def cost(episode: ppmp.Episode) -> float:
    once_settled = episode.target[episode.time > 4.5, 0]
    return abs(np.max(once_settled) - REACH)


gentle = ppmp.train(SCENARIO, cost=cost, updates=4, rollouts=6, seconds=8)

figure, axes = pyplot.subplots(figsize=(9, 3), layout="constrained")
for name, model in (("as shipped", None), ("with this cost", gentle)):
    trace = ppmp.simulate(SCENARIO, model, seconds=15, seed=1).trace
    axes.plot(trace["time"], trace["target_x"], label=name)
    print(f"{name}: the ball reaches {trace['target_x'][trace['time'] > 4.5].max():.2f} m")
axes.axhline(REACH, color="grey", linestyle=":")
axes.set(xlabel="time [s]", ylabel="the ball's x [m]")
figure.legend(loc="outside upper center", ncols=2)
figure.savefig("own_cost.png")
