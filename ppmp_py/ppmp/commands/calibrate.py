"""Find the pose of a fixed camera or tracker in the robot's frame (extrinsic calibration)."""

import argparse
import os

import numpy as np

from ppmp.arguments import scenario_of
from ppmp.commands.options import add_place, on_ros
from ppmp_bringup.console import note
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError, warn
from ppmp_core.io.files import write_csv
from ppmp_core.robots.pose import OPTICAL_AXES

POOR_RESIDUAL = 0.03  # m


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "pairs",
        metavar="PAIRS.csv|SCENARIO",
        help="CSV file in which each row has one position of the target, as measured by the "
        "sensor and by the robot; or, with --collect, the scenario",
    )
    sensor = parser.add_mutually_exclusive_group()
    sensor.add_argument(
        "--camera",
        help="channel with the positions in the camera's optical frame (default: camera)",
    )
    sensor.add_argument(
        "--tracker", help="channel with the positions in a tracker's frame, to calibrate a tracker"
    )
    sensor.add_argument(
        "--collect",
        nargs="?",
        type=int,
        const=10,
        metavar="N",
        help="collect N pairs live (default: 10) while you move the robot, with the target fixed "
        "to its end-effector",
    )
    parser.add_argument(
        "--robot", help="channel with the positions in the robot's frame (default: robot)"
    )
    parser.add_argument(
        "-o", "--output", metavar="PAIRS.csv", help="save the pairs from --collect to this file"
    )
    add_place(parser, clock=True)


def run(options: argparse.Namespace) -> None:
    from ppmp_perception.calibration import calibrate

    live = options.collect is not None
    for name in ("robot",) if live else ("output", "namespace", "use_sim_time"):
        if getattr(options, name):
            warn(
                f"--{name.replace('_', '-')} is not used {'with' if live else 'without'} --collect."
            )
    sensor, seen, robot = _collected(options) if live else _read(options)
    complete = np.isfinite(seen + robot).all(axis=1)
    try:
        pose, residuals = calibrate(seen[complete], robot[complete])
    except PPMPError as error:
        raise PPMPError(f"{options.pairs}: {error}") from None
    rms, worst = np.sqrt(np.mean(residuals**2)), np.flatnonzero(complete)[residuals.argmax()] + 1
    print(f"{sensor}:")
    for name, values in vars(pose).items():
        print(f"  {name}: [{', '.join(f'{value:.4f}' for value in values)}]")
    print(
        f"# Residual over {len(residuals)} pairs: {1000 * rms:.1f} mm RMS; "
        f"at worst {1000 * residuals.max():.1f} mm, in pair {worst}."
    )
    if rms > POOR_RESIDUAL:
        warn(f"the fit is poor. Check pair {worst}, and that no axis is swapped or reversed.")


def _read(options: argparse.Namespace) -> tuple[str, Array, Array]:
    """The scenario's section; and the places in the sensor's own frame, and in the robot's."""
    from ppmp_core.recordings.recording import read_columns

    if options.pairs.endswith((".yaml", ".yml")):
        raise PPMPError(f"{options.pairs}: this is a scenario, so add --collect.")
    sensor = "tracker" if options.tracker else "camera"
    choices = {
        f"--{sensor}": getattr(options, sensor) or sensor,
        "--robot": options.robot or "robot",
    }
    seen, robot = read_columns(options.pairs, choices)
    return sensor, seen if options.tracker else seen @ OPTICAL_AXES.T, robot


def _collected(options: argparse.Namespace) -> tuple[str, Array, Array]:
    if options.collect < 4:
        raise PPMPError(f"--collect needs at least 4 positions, not {options.collect}.")
    if options.output and os.path.lexists(options.output):
        raise PPMPError(f"{options.output}: it exists, and is never written over. Name another.")
    on_ros("calibrate --collect", "cv2", "mujoco")
    from ppmp.record.calibration_pairs import collect
    from ppmp_bringup.namespaces import absolute
    from ppmp_perception.calibration import held_offset

    scenario = scenario_of(options.pairs)
    note(
        "Fix the target to the end-effector. Move and rotate the end-effector, and hold it still "
        "at each position. Press Q to finish."
    )
    place = absolute(options.namespace), options.use_sim_time
    seen, robot, turns = collect(scenario, options.collect, *place)
    if len(seen) < 4:
        raise PPMPError(f"{len(seen)} positions were collected, and at least 4 are needed.")
    if (offset := held_offset(seen, robot, turns)) is None:
        warn(
            "the end-effector rotated too little to estimate the target's offset, so the target "
            "is assumed to be at the tool centre point."
        )
    else:
        note(f"The target is {100 * np.linalg.norm(offset):.1f} cm from the tool centre point.")
        robot = robot + turns @ offset
    sensor = "tracker" if scenario.tracker.used else "camera"
    if options.output:
        rows = np.hstack([seen if scenario.tracker.used else seen @ OPTICAL_AXES, robot])
        names = [f"{side}_{axis}" for side in (sensor, "robot") for axis in "xyz"]
        write_csv(options.output, names, rows.tolist())
    return sensor, seen, robot
