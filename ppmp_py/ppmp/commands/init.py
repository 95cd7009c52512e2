"""Create a scenario and a starter handover model for an arm, from its URDF."""

import argparse
import os
import shlex
import tempfile
from pathlib import Path

import numpy as np

import ppmp
from ppmp.outputs import check_folder
from ppmp_bringup.console import printable
from ppmp_core import PPMPError
from ppmp_core.io.extras import SIMULATION, require
from ppmp_core.io.files import read_bytes, write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "robot",
        metavar="ROBOT",
        help="the robot's description: a URDF or xacro file, package://..., or topic:NAME",
    )
    parser.add_argument("arguments", nargs="*", metavar="NAME:=VALUE", help="arguments for xacro")
    parser.add_argument(
        "--hand", metavar="LINK", help="end-effector link; required if the robot has several"
    )
    parser.add_argument(
        "--give", action="store_true", help="make the robot give an object (default: it takes one)"
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="DIR",
        help="folder to write the scenario and the model to",
    )


def run(options: argparse.Namespace) -> None:
    require("init", *SIMULATION)
    from ppmp.scaffold.arm import find_arm
    from ppmp.scaffold.layout import find_layout
    from ppmp.scaffold.scenario_text import MODEL, scenario_text
    from ppmp_bringup.descriptions import TOPIC, description_file
    from ppmp_bringup.scenario import load_scenario
    from ppmp_sim.synthetic.handovers import handovers

    folder, source = Path(options.output), options.robot
    if (
        source.startswith("/")
        and source.endswith("/robot_description")
        and not Path(source).exists()
    ):
        source = TOPIC + source
    copy = folder / "robot.urdf" if source.startswith(TOPIC) else None
    for path in (folder / "scenario.yaml", folder / MODEL, copy):
        if path and os.path.lexists(path):
            raise PPMPError(
                f"{path}: it exists, and init never writes over it. Name another folder."
            )
    urdf = os.path.abspath(description_file(source))
    robot, stroke = find_arm(urdf, tuple(options.arguments), options.hand)
    check_folder(folder)
    layout = find_layout(robot)
    if copy:  # so that it simulates without the robot
        with write_atomically(copy) as file:
            file.write(read_bytes(urdf))
    nearby = os.path.relpath(copy.resolve() if copy else urdf, folder.resolve())
    urdf = urdf if nearby.count("../") > 2 else nearby
    text = scenario_text(layout, urdf, stroke, options.give).encode()
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".", suffix=".yaml") as draft:
        Path(draft.name).write_bytes(text)
        try:
            scenario = load_scenario(draft.name)
        except PPMPError as error:
            raise PPMPError(f"{source}: {str(error).partition('.yaml: ')[2] or error}") from None
    person, offset = scenario.simulation.person, scenario.meeting.offset
    takes = list(handovers(person, np.round(layout.rest, 3), seed=0, offset=offset))
    ppmp.save(ppmp.teach(scenario, takes, keep_all=True), folder / MODEL)
    with write_atomically(folder / "scenario.yaml") as file:
        file.write(text)
    facing = (
        ""
        if layout.robot.approach
        else " The arm lacks the joints to point its end-effector at the person."
    )
    said = f"{len(robot.joints)} joints move {robot.hands[0]}.{facing}"
    print(printable(f"Wrote scenario.yaml and {MODEL} to {folder}: {said}"))
    print(printable(f"Next: ppmp demo {shlex.quote(str(folder / 'scenario.yaml'))}"))
