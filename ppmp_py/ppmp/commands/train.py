"""Learn a policy with PI^BB: in simulation without ROS, or through the ROS actions."""

import argparse
import math
import os
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ppmp.outputs import (
    check_model_output,
    check_output,
)
from ppmp_bringup.console import ProgressLine, note, training_bar, warn
from ppmp_bringup.installing.interfaces import restart_with_interfaces
from ppmp_core import Model, PPMPError, load_model, save_model
from ppmp_core.base.extras import SIMULATION, require
from ppmp_core.base.settings import checked

if TYPE_CHECKING:
    from ppmp_bringup.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a shipped one's name or a YAML file")
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    parser.add_argument(
        "--model", help="start from it (default: the scenario's recordings, or its model)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--updates", type=int, metavar="N", help="default: the scenario's")
    parser.add_argument("--rollouts", type=int, metavar="N", help="per update")
    parser.add_argument("--seconds", type=float, metavar="S", help="of each roll-out")
    where = parser.add_argument_group("where the roll-outs run").add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="processes (default: one per core)")
    where.add_argument("--simulators", type=int, metavar="N", help="live graphs, in real time")
    where.add_argument("--servers", nargs="+", default=[], metavar="ACTION", help="running ones")


def run(options: argparse.Namespace) -> None:
    live = bool(options.simulators or options.servers)
    require("train", *SIMULATION, "matplotlib", *["rclpy"] * live)
    if live:
        restart_with_interfaces()
    from ppmp.reports import training_page
    from ppmp.simulation.rollouts import trial_run

    scenario = _scenario(options)
    given = {name: getattr(options, name) for name in ("updates", "rollouts", "seconds")}
    learning = replace(scenario.learning, **{k: v for k, v in given.items() if v is not None})
    scenario = replace(scenario, learning=checked(learning))
    for name, least in (("seed", 0), ("jobs", 1), ("simulators", 1)):
        if getattr(options, name) is not None and not least <= getattr(options, name) < 2**62:
            raise PPMPError(f"--{name} must be {least} or more.")
    if scenario.simulation.task != "ball_push" and not scenario.cost.function:
        raise PPMPError("the built-in cost is for ball pushing. Name yours in cost.function.")
    check_model_output(
        options.output, [options.scenario, options.model, *scenario.teaching.recordings]
    )
    start = _start(scenario, options)
    try:
        costs = (_live if live else _offline)(scenario, start, options)
    except KeyboardInterrupt:
        note("Stopped. Each finished roll-out is saved: the same command resumes.")
        raise
    print("Clean cost after each update: " + " ".join(f"{cost:.3g}" for cost in costs))
    curve = Path(options.output).with_suffix(".curve.csv")
    print(f"Wrote the best policy, of cost {min(costs):.4g}, to {options.output}, and {curve}.")
    learned, report = load_model(options.output), Path(options.output).with_suffix(".report.html")
    outcome = None if options.servers else trial_run(scenario, learned)
    training_page(options.output, start, learned, outcome).write(report)
    note(f"Report: {report.absolute().as_uri()}")


def _scenario(options: argparse.Namespace) -> "Scenario":
    """A run that was begun while ``ball_push`` had the paper's cost is finished with that cost."""
    from ppmp_bringup.graph import plant
    from ppmp_bringup.scenario import load_scenario
    from ppmp_learning.checkpoint import checkpoint_path, load_checkpoint

    scenario, path = load_scenario(options.scenario), checkpoint_path(Path(options.output))
    if not path.is_file() or (begun := load_checkpoint(path)).finished:
        return scenario
    earlier = load_scenario(options.scenario, instead={"ball_push": "ball_push_paper"})
    where = "robots" if options.servers else "live" if options.simulators else "offline"
    began_so = begun.recipe.get("plant") == plant(earlier, where)
    if earlier == scenario or begun.recipe["reshape_noise"] or not began_so:
        return scenario
    note("This run was begun with the settings of ball_push_paper, and goes on with them.")
    return earlier


def _start(scenario: "Scenario", options: argparse.Namespace) -> Model:
    from ppmp.teaching import teach_from_scenario
    from ppmp_bringup.graph import check_fit

    if options.model or not scenario.teaching.recordings:
        path = options.model or scenario.policy.model
        check_output(options.output, [path])
        check_fit(model := load_model(path), scenario.robot, path)
        return model
    return teach_from_scenario(scenario, warn)


def _offline(scenario: "Scenario", start: Model, options: argparse.Namespace) -> list[float]:
    from ppmp.simulation.rollouts import train_offline
    from ppmp_bringup.graph import plant
    from ppmp_learning.training import Training

    training = Training(
        start, scenario.learning, options.seed, options.output, plant(scenario, "offline")
    )
    with closing(training), ProgressLine() as line:
        if training.done:
            note(f"Resuming after {training.done} of {training.total} roll-outs.")
        for trial in train_offline(
            scenario, training, options.jobs or len(os.sched_getaffinity(0))
        ):
            if trial.cost is None:
                line.interrupt(f"{trial.label} aborted: {trial.aborts[-1]}")
            best = min(training.clean_costs, default=math.nan)
            line.show(training_bar(training.done, training.total, best, trial.label))
        return training.clean_costs


def _live(scenario: "Scenario", model: Model, options: argparse.Namespace) -> list[float]:
    from ppmp_bringup.graph import training_graph
    from ppmp_bringup.isolation import enter_isolation
    from ppmp_bringup.training_client_node import train_live

    output = Path(options.output).absolute()
    start = output.with_suffix(".start.ppmp")
    if options.model:
        start = Path(options.model).absolute()
    else:
        save_model(model, start)
    scenario = replace(scenario, policy=replace(scenario.policy, model=str(start)))
    nodes = training_graph(scenario, options.simulators or 0, options.servers, options.seed, False)
    if options.simulators:
        note(f"Starting the simulators in ROS domain {enter_isolation()}, on this host only.")
    return train_live(nodes, str(start), str(output), options.seed)
