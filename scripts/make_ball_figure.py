"""Draw the shipped catch, and its K and α: ./ppmp exec python scripts/make_ball_figure.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure, SubFigure

from ppmp import teach
from ppmp.simulation.offline import run_offline
from ppmp_bringup.graph import sim_settings
from ppmp_bringup.scenario import Scenario, load_scenario
from ppmp_core.method.coupling import Coupling, basis
from ppmp_sim.tasks.ball_push import BallPush
from ppmp_sim.world import World
from ppmp_viz.palette import MUTED, ROBOT, TARGET


def motion(figure: SubFigure, scenario: Scenario) -> None:
    world, rows = World(sim_settings(scenario, seconds=10.5, seed=1000), record=False), []
    game, body = world.task, world.body
    assert isinstance(game, BallPush)
    world.on_step = lambda: rows.append(
        [world.time, game.target[0], body.hand()[0], game.catches.force(), *body.state()[1]]
    )
    for _ in run_offline(scenario, scenario.policy.load(), world):
        pass
    time, ball, hands, force, *joints = np.array(rows[3000:]).T
    place, speed, contact, effort = figure.subplots(4, sharex=True)
    for values, name, color in ((ball, "ball", TARGET), (hands, "hands", ROBOT)):
        place.plot(time, values, color=color, label=name)
        speed.plot(time, np.gradient(values, time), color=color)
    contact.plot(time, force, color=TARGET, linewidth=1)
    effort.plot(time, np.gradient(joints, time, axis=1).T, color=ROBOT, linewidth=0.4)
    place.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    labels = "x [m]", "velocity [m/s]", "force [N]", "joints [rad/s²]"
    for axes, label in zip((place, speed, contact, effort), labels, strict=True):
        axes.set_ylabel(label)
    effort.set_xlabel("time [s]")


def coupling(figure: SubFigure, scenario: Scenario) -> None:
    (stiffness, shift), degrees = figure.subplots(2, sharex=True), np.linspace(-180, 180, 121)
    models = teach(scenario), scenario.policy.load().model
    for model, name, color in zip(models, ("fitted", "learned"), (MUTED, ROBOT), strict=True):
        assert isinstance(model.primitive.timing, Coupling)
        bases = basis(np.radians(degrees), len(model.primitive.timing.shift), cyclic=True)
        stiffness.plot(degrees, bases @ model.primitive.timing.stiffness, color=color, label=name)
        shift.plot(degrees, np.degrees(bases @ model.primitive.timing.shift), color=color)
    stiffness.set(ylabel="K [1/s]", ylim=(0, 65))
    stiffness.legend(loc="lower right")
    shift.set(ylabel="α [degrees]", xlabel="the ball's phase")
    shift.set_xticks([-180, -90, 0, 90, 180], ["far", "return", "0", "push", "far"])


def main() -> None:
    scenario, figure = load_scenario("ball_push"), Figure((10, 6), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=(2, 1))
    motion(figure.add_subfigure(grid[0]), scenario)
    coupling(figure.add_subfigure(grid[1]), scenario)
    figure.savefig(Path(__file__).resolve().parents[1] / "docs" / "catch.png", dpi=90)


if __name__ == "__main__":
    main()
