"""Find the camera's fixed pose from paired positions of the target."""

import argparse

import numpy as np

from ppmp_core.base.errors import PPMPError, warn

POOR_RESIDUAL = 0.03  # m


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pairs", metavar="PAIRS.csv", help="a row for each place of the target")
    parser.add_argument("--camera", default="camera", help="its columns in the optical frame")
    parser.add_argument("--robot", default="robot", help="its columns in the robot's frame")


def run(options: argparse.Namespace) -> None:
    from ppmp_core.recordings.recording import read_columns
    from ppmp_perception.calibration import calibrate

    optical, robot = read_columns(
        options.pairs, {"--camera": options.camera, "--robot": options.robot}
    )
    complete = np.isfinite(optical + robot).all(axis=1)
    try:
        pose, residuals = calibrate(optical[complete], robot[complete])
    except PPMPError as error:
        raise PPMPError(f"{options.pairs}: {error}") from None
    rms, worst = np.sqrt(np.mean(residuals**2)), np.flatnonzero(complete)[residuals.argmax()] + 1
    print("camera:")
    for name, values in vars(pose).items():
        print(f"  {name}: [{', '.join(f'{value:.4f}' for value in values)}]")
    print(
        f"# Residual over {len(residuals)} pairs: {1000 * rms:.1f} mm RMS; "
        f"at worst {1000 * residuals.max():.1f} mm, in pair {worst}."
    )
    if rms > POOR_RESIDUAL:
        warn(f"the fit is poor. Check pair {worst}, and that no axis is swapped or reversed.")
