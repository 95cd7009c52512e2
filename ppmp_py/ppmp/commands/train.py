"""Improve a model by policy search (PI^BB), from roll-outs in simulation or on robots."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import ppmp
from ppmp.commands.options import add_replay, on_ros
from ppmp_bringup.console import note
from ppmp_core import Model, PPMPError, load_model, save_model
from ppmp_core.io.extras import SIMULATION, require
from ppmp_core.io.interruptions import Terminated
from ppmp_core.policy import UncompiledPolicy

if TYPE_CHECKING:
    from ppmp_bringup.scenario import Scenario
    from ppmp_sim.settings import Replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="name of a shipped scenario, or path of a YAML file"
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="MODEL", help="model file to write"
    )
    parser.add_argument(
        "--model",
        help="model file to start from (default: a fit to teaching.recordings, or else the "
        "scenario's model)",
    )
    parser.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="random seed for exploration and simulation (default: 0)",
    )
    parser.add_argument(
        "--updates",
        type=int,
        metavar="N",
        help="number of policy updates (default: learning.updates)",
    )
    parser.add_argument(
        "--rollouts",
        type=int,
        metavar="N",
        help="number of exploratory roll-outs per update (default: learning.rollouts)",
    )
    parser.add_argument(
        "--seconds",
        type=float,
        metavar="S",
        help="duration of each roll-out in seconds (default: learning.seconds)",
    )
    add_replay(parser)
    where = parser.add_argument_group("where the roll-outs run").add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help="simulate the roll-outs without ROS, in N processes (default: one per core)",
    )
    where.add_argument(
        "--simulators",
        type=int,
        metavar="N",
        help="run the roll-outs in real time, on N live ROS 2 graphs with simulated robots",
    )
    where.add_argument(
        "--servers",
        nargs="+",
        default=[],
        metavar="ACTION",
        help="send the roll-outs to these running Rollout actions, such as that of ppmp run "
        "--rollouts",
    )


def run(options: argparse.Namespace) -> None:
    live = bool(options.simulators or options.servers)
    require("train", *SIMULATION, "matplotlib", *["rclpy"] * live)
    if live:
        on_ros("train", isolated=not options.servers)
    from ppmp.api.simulate import observed, replay_of, run_settings
    from ppmp.api.train import check_counts, check_output_of, check_task, start_of, with_budget
    from ppmp.reports import training_page

    scenario = with_budget(_scenario(options), options.updates, options.rollouts, options.seconds)
    replay = replay_of(scenario, options.replay, options.target, options.response)
    check_counts(seed=options.seed, jobs=options.jobs, simulators=options.simulators)
    if live:
        if options.replay and (options.servers or not scenario.cost.function):
            raise PPMPError(
                "--replay is for training without ROS, or --simulators and cost.function."
            )
        check_task(scenario, False, bool(options.replay), simulated=not options.servers)
    check_output_of(scenario, options.model, options.output, (options.scenario, *replay.recordings))
    start = start_of(scenario, options.model)
    try:
        if live:
            _live(scenario, start, replay, options)
        else:
            names = ("output", "seed", "jobs", "replay", "target", "response")
            ppmp.train(scenario, start, **{name: getattr(options, name) for name in names})
    except (KeyboardInterrupt, Terminated):
        note("Stopped. Each finished roll-out is saved: the same command resumes.")
        raise
    learned, output = load_model(options.output), Path(options.output)
    costs = [cost for _, number, cost in learned.provenance["training"][-1]["curve"] if not number]
    print("Noise-free cost after each update: " + " ".join(f"{cost:.3g}" for cost in costs))
    curve, report = output.with_suffix(".curve.csv"), output.with_suffix(".report.html")
    print(f"Wrote the best policy, of cost {min(costs):.4g}, to {options.output}, and {curve}.")
    trial = None
    if not options.servers:
        settings = run_settings(scenario, replay, scenario.learning.seconds, render=False)
        trial = observed(scenario, UncompiledPolicy(learned), settings, until_fault=True)
    training_page(options.output, start, learned, trial).write(report)
    note(f"Report: {report.absolute().as_uri()}")


def _scenario(options: argparse.Namespace) -> "Scenario":
    """A run that was begun while ``ball_push`` had other settings is finished with those."""
    from ppmp_bringup.plant import plant
    from ppmp_bringup.scenario import load_scenario
    from ppmp_learning.checkpoint import checkpoint_path, load_checkpoint

    scenario, path = load_scenario(options.scenario), checkpoint_path(Path(options.output))
    if not path.is_file() or (begun := load_checkpoint(path)).finished:
        return scenario
    where = "robots" if options.servers else "live" if options.simulators else "offline"
    recipe = begun.recipe.get("plant"), begun.recipe["reshape_noise"]
    for name in ("ball_push", "ball_push_flat", "ball_push_paper"):
        earlier = load_scenario(options.scenario, instead={"ball_push": name})
        if recipe != (plant(earlier, where), earlier.learning.reshape_noise):
            continue
        if earlier == scenario:
            break
        note(f"This run was begun with the settings of {name}, and goes on with them.")
        # ball_push_soft inherited these, which it now sets itself.
        kept = {key: begun.recipe[key] for key in ("shift_noise_deg", "decay", "eliteness")}
        return replace(earlier, learning=replace(earlier.learning, **kept))
    return scenario


def _live(
    scenario: "Scenario", model: Model, replay: "Replay", options: argparse.Namespace
) -> None:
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
    played = replace(replay, endless=True) if replay.recordings else None
    places = options.simulators or 0, options.servers
    nodes = training_graph(scenario, *places, options.seed, render=False, replay=played)
    if options.simulators:
        note(f"Starting the simulators in ROS domain {enter_isolation()}, on this host only.")
    train_live(nodes, str(start), str(output), options.seed)
