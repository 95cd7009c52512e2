"""Render the README's animation: ./ppmp exec python scripts/make_animation.py"""

from pathlib import Path

from ppmp.simulation.offline import run_offline
from ppmp_bringup.graph import sim_settings
from ppmp_bringup.scenario import load_scenario
from ppmp_sim.film import animate
from ppmp_sim.world import World


def main() -> None:
    scenario = load_scenario("ball_push")
    world = World(sim_settings(scenario, seconds=12.0), record=True)
    for _ in run_offline(scenario, scenario.policy.load(), world):
        pass
    trace, pushes = world.trace(), world.summary()["pushes"]
    two_swings = trace[(pushes[-3]["time"] <= trace[:, 0]) & (trace[:, 0] < pushes[-1]["time"])]
    path = Path(__file__).resolve().parents[1] / "docs" / "ball_push.gif"
    path.write_bytes(animate(world.settings, two_swings))


if __name__ == "__main__":
    main()
