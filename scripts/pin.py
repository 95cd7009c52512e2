"""Resolve requirements/direct.txt into requirements/pinned.txt: names and versions only."""

import json
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "requirements"


def main() -> None:
    resolve = ["install", "--quiet", "--dry-run", "--ignore-installed", "--report", "-"]
    report = subprocess.check_output(
        [sys.executable, "-m", "pip", *resolve, "-r", str(FOLDER / "direct.txt")]
    )
    pins = [
        "{name}=={version}".format(**item["metadata"]) for item in json.loads(report)["install"]
    ]
    lines = ["# Written by scripts/pin.py from direct.txt.", *sorted(pins, key=str.lower)]
    (FOLDER / "pinned.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
