"""Ball pushing on simulated time: endurance, disturbances, training, and the baselines."""

import argparse
import itertools
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from statistics import mean, median
from typing import Any

import ppmp
from paper.direct_tracking import DirectTracking
from ppmp.simulation.offline import RobotFault, run_offline
from ppmp.simulation.rollouts import FIRST_SEED, Lab
from ppmp_bringup.graph import sim_settings
from ppmp_bringup.scenario import Scenario, load_scenario
from ppmp_core import Model, Policy
from ppmp_sim.world import World

SEEDS = range(1000, 1020)
MEDIANS = ("reach", "force", "retreat", "near", "touches")
Summary = dict[str, Any]
Controller = Callable[[], Policy] | None
"""None freezes the robot."""


def simulate(scenario: Scenario, controller: Controller, seconds: float, seed: int) -> Summary:
    world = World(sim_settings(scenario, seconds=seconds, seed=seed, render=False), record=False)
    world.begun = controller is None
    held: defaultdict[str, float] = defaultdict(float)
    with suppress(RobotFault):
        for _ in run_offline(scenario, controller(), world, hindrances=held) if controller else ():
            pass
        while not world.finished:
            world.step()
    return world.summary() | {"guarded": sum(t for why, t in held.items() if " meets " in why)}


def on_all_cores(function: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, *arguments))


def passes(run: Summary) -> bool:
    reach, force, retreat, near, touches = (run[f"median_{name}"] or 0 for name in MEDIANS)
    soft = force < 80 and retreat >= 0.35 and near >= 0.25 and touches <= 2
    return run["in_a_row"] > 120 and reach >= 1.4 and soft


def endurance(name: str, scenario: Scenario, controller: Controller, seeds: Sequence[int]) -> None:
    runs = on_all_cores(partial(simulate, scenario, controller, 300.0), seeds)
    spans = {key: [run[f"median_{key}"] or 0 for run in runs] for key in MEDIANS}
    spans = {"in a row": [run["in_a_row"] for run in runs]} | spans
    spans["seconds of collision avoidance"] = [run["guarded"] for run in runs]
    figures = "; ".join(f"{key} {min(each):.3g} to {max(each):.3g}" for key, each in spans.items())
    print(f"{name}: {sum(map(passes, runs))} of {len(seeds)} seeds pass; {figures}", flush=True)


def shipped(scenario: Scenario) -> None:
    endurance("Shipped policy", scenario, scenario.policy.load, SEEDS)
    disturbances(scenario, scenario.policy.load, SEEDS)


def disturbances(scenario: Scenario, controller: Controller, seeds: Sequence[int]) -> None:
    for name, change in (("a disturbance", {"disturb_at": (10.0,)}), ("rest", {"start": "rest"})):
        ball = replace(scenario.simulation.ball, **change)
        changed = replace(scenario, simulation=replace(scenario.simulation, ball=ball))
        runs = on_all_cores(partial(simulate, changed, controller, 40.0), seeds)
        waits = sorted(map(_swings_until_cycle, runs))
        print(f"From {name}, the cycle is back by swing {median(waits):g}; at worst {waits[-1]:g}")


def _swings_until_cycle(run: Summary) -> float:
    """Until the pushes that go on unbroken to the end, at 1.9 s a swing or 3 s for the end."""
    times = [push["time"] for push in run["pushes"]] + [run["seconds"]]
    since = max([0.0, *run["let_go"]])
    breaks = [b for a, b in itertools.pairwise([since, *times]) if b > since and b - a > 2.5]
    first = breaks[-1] if breaks else min(time for time in times if time > since)
    return math.inf if first == run["seconds"] else max(math.floor((first - since) / 1.8), 1)


def training(scenario: Scenario) -> None:
    start = ppmp.teach(scenario)
    began = time.process_time()
    Lab(scenario).cost(start, FIRST_SEED)
    pace = scenario.learning.seconds / (time.process_time() - began)
    print(f"A roll-out runs at {pace:.0f} times real time on a core")
    endurance("Untrained", scenario, partial(Policy, start), SEEDS[:2])
    for seed in range(5):
        began = time.monotonic()
        model = ppmp.train(scenario, seed=seed, jobs=2)
        stage = model.provenance["training"][-1]
        costs = f"cost {stage['curve'][0][2]:.2f} to {stage['best_cost']:.2f}"
        name = f"Seed {seed}, {costs} in {time.monotonic() - began:.0f} s"
        endurance(name, scenario, partial(Policy, model), SEEDS[:2])
        disturbances(scenario, partial(Policy, model), SEEDS[:2])


def baselines(scenario: Scenario) -> None:
    portraits = {
        "demonstrated": ppmp.teach(scenario),
        "learned": scenario.policy.load().model,
    }
    print(f"The shipped policy costs {_cost(scenario, SEEDS[:8], portraits['learned']):.2f}")
    constants = list(itertools.product((5.0, 10.0, 20.0, 30.0, 60.0), range(-60, 160, 10)))
    for kind, start in portraits.items():
        models = [start.with_weights([k] * 10, [math.radians(a)] * 10) for k, a in constants]
        costs = on_all_cores(partial(_cost, scenario, [FIRST_SEED]), models)
        best = costs.index(min(costs))
        name = "Best of {} constants, K = {:g} and α = {}°".format(len(costs), *constants[best])
        name += f", on the {kind} portrait, at cost {_cost(scenario, SEEDS[:8], models[best]):.2f}"
        endurance(name, scenario, partial(Policy, models[best]), SEEDS[:4])
    endurance("Direct tracking", scenario, partial(DirectTracking, scenario), SEEDS[:2])
    endurance("Frozen robot", scenario, None, SEEDS[:2])
    paper = load_scenario("ball_push_paper")
    endurance("ball_push_paper", paper, paper.policy.load, SEEDS[:4])


def _cost(scenario: Scenario, seeds: Sequence[int], model: Model) -> float:
    with suppress(ValueError):  # it aborted
        return mean(Lab(scenario).cost(model, seed) for seed in seeds)
    return math.inf


def main() -> None:
    parts = {part.__name__: part for part in (shipped, training, baselines)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="default: all")
    chosen = parser.parse_args().part
    for name in [chosen] if chosen else parts:
        parts[name](load_scenario("ball_push"))


if __name__ == "__main__":
    main()
