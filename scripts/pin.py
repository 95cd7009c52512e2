"""Resolve pyproject.toml into requirements.txt: ./ppmp exec python scripts/pin.py

It keeps the present pins where it can. To upgrade a package, delete its line first.
"""

import subprocess
import tempfile
from pathlib import Path

from bootstrap import PINS, VENV, project, requirements


def resolve(wanted: list[str], preferred: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        pins = Path(folder, "pins.txt")
        pins.write_text(preferred)
        command: list[str | Path] = [VENV / "bin" / "uv", "pip", "compile", "-", "-o", pins]
        quiet = ["--quiet", "--no-header", "--no-annotate"]
        subprocess.run([*command, *quiet], input="\n".join(wanted), text=True, check=True)
        return pins.read_text().split()


def main() -> None:
    about = project()
    groups = about["dependency-groups"]
    everything = requirements(ros=True) + groups["dev"] + groups["colcon"] + groups["arms"]
    pins = resolve(everything + groups["installer"], PINS.read_text())
    sections = {
        "installer": groups["installer"],
        "ros": ["numpy", *about["project"]["optional-dependencies"]["ros"]],
        "run": requirements(ros=True),
        "arms": groups["arms"],
        "dev": everything,
    }
    lines = ["# Written by scripts/pin.py. ./ppmp installs each section when it is first needed."]
    for name, wanted in sections.items():
        lines += ["", f"# {name}", *(p for p in resolve(wanted, "\n".join(pins)) if p not in lines)]
    PINS.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
