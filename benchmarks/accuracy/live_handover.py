"""Fit one pair's real handovers to the robot, then replay its test trials on the live graph."""

import argparse
import tempfile
from pathlib import Path

from accuracy.handover_protocol import DATA, split
from ppmp.commands.cli import main as ppmp


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pair", nargs="?", type=Path, default=DATA / "pair01")
    parser.add_argument("--scenario", default="handover_kth")
    options = parser.parse_args()
    if not list(options.pair.glob("trial*.csv")):
        parser.error(f"{options.pair} holds no trialNNN.csv files")
    training, tests = ([str(path) for path in paths] for paths in split(options.pair))
    channels = ["--target", "giver", "--response", "taker"]
    with tempfile.TemporaryDirectory() as folder:
        model = f"{folder}/pair.ppmp"
        ppmp(["fit", *training, *channels, "--scenario", options.scenario, "-o", model])
        ppmp(["demo", options.scenario, "--model", model, *channels, "--replay", *tests])


if __name__ == "__main__":
    main()
