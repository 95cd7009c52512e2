"""Resolve pyproject.toml into requirements.txt: ./ppmp exec python scripts/pin.py"""

import json
import subprocess
import sys

from bootstrap import PINS, requirements


def main() -> None:
    resolve = ["install", "--quiet", "--dry-run", "--ignore-installed", "--report", "-"]
    report = subprocess.check_output(
        [sys.executable, "-m", "pip", *resolve, *requirements(ros=True)]
    )
    pins = [
        "{name}=={version}".format(**item["metadata"]) for item in json.loads(report)["install"]
    ]
    lines = ["# Written by scripts/pin.py from pyproject.toml.", *sorted(pins, key=str.lower)]
    PINS.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
