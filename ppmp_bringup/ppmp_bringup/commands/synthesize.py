"""Write synthetic recordings of a scenario's task, to try `ppmp fit` on."""

import argparse
from pathlib import Path

import numpy as np

from ppmp_core.files import write_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO")
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder to fill")


def run(options: argparse.Namespace) -> None:
    from ppmp_bringup.scenario import load_scenario
    from ppmp_core.kinematics import Kinematics
    from ppmp_sim.synthetic import handovers

    scenario = load_scenario(options.scenario)
    person, placement = scenario.simulation.person, scenario.teaching.placement
    hand = Kinematics(scenario.robot).hands(np.array(scenario.robot.home)).mean(axis=0)
    target, response = ("giver", "taker") if person.role == "giver" else ("taker", "giver")
    names = ["time", *(f"{channel}_{axis}" for channel in (target, response) for axis in "xyz")]
    trials = list(handovers(person, hand, seed=0))
    for trial in trials:
        paths = (placement.undo(path) for path in (trial.target, trial.response))
        rows = np.column_stack([trial.time, *paths]).round(5).tolist()
        write_csv(Path(options.output, f"{trial.name}.csv"), names, rows)
    print(
        f"Wrote {len(trials)} synthetic recordings to {options.output}. "
        f"Fit them with --target {target} --response {response}."
    )
