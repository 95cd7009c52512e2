"""Behind ./ppmp: set up whatever is missing in .venv, then run the command in it.

Standard library only, since it runs before anything is installed. It writes to standard error
alone, so that standard output stays the command's.
"""

import fcntl
import hashlib
import os
import re
import shutil
import sys
import tomllib
from collections.abc import Callable, Iterable, Sequence
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ppmp_bringup.installing import interfaces, system_packages
from ppmp_bringup.installing.progress import SetupError, run_step

ROOT = Path(__file__).resolve().parents[1]
DISTRO = os.environ.get("ROS_DISTRO", "") if os.environ.get("ROS_VERSION") == "2" else ""
VENV = ROOT / (f".venv-{DISTRO}" if DISTRO else ".venv")
"""One for each kind of shell, so that a command in one never replaces what another is running."""
PYTHON = VENV / "bin" / "python"
PINS = ROOT / "requirements.txt"
BENCHMARKS = ROOT / "benchmarks" / "run.py"
PIP: list[str | Path] = [PYTHON, "-m", "pip", "install", "--progress-bar", "off"]
NEED_THE_GRAPH = ("benchmark", "demo", "exec", "test", "train")
FROM_THE_SYSTEM = {
    "numpy": "numpy",
    "scipy": "scipy",
    "pyyaml": "yaml",
    "opencv-python-headless": "cv2",
    "matplotlib": "matplotlib",
    "pillow": "PIL",
}
"""Packages and their modules. A ROS install's own are kept, since it was compiled against them."""


def main(arguments: Sequence[str]) -> None:
    command, *rest = arguments or [""]
    if command == "--version":
        print(f"ppmp {project()['project']['version']}")
        return
    if command == "benchmark" and rest[:1] in (["-h"], ["--help"]):
        os.execv(sys.executable, [sys.executable, str(BENCHMARKS), *rest])
    sourced = ros_is_sourced()
    variables = interfaces.with_prefix(os.environ, VENV) | {"VIRTUAL_ENV": str(VENV)}
    variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"  # launch_testing's breaks this pytest
    if sourced:  # ros2 runs on the system's Python, and our launch files need what pip brought
        folders = variables.get("PYTHONPATH"), str(VENV / interfaces.SITE)
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
    else:
        # Inherited from another environment, this mark would hide our wheels' libraries.
        variables.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)
    set_up(command, sourced, variables)
    if command == "exec":
        program = rest
        if not program or not shutil.which(program[0], path=variables["PATH"]):
            raise SetupError("exec needs a program to run, as in: ./ppmp exec colcon build")
    elif command == "test":
        os.chdir(ROOT)
        program = [str(PYTHON), "-m", "pytest", *rest]
    elif command == "benchmark":
        program = [str(PYTHON), str(BENCHMARKS), *rest]
    else:
        program = [str(VENV / "bin" / "ppmp"), *arguments]
    os.execvpe(program[0], program, variables)


def set_up(command: str, sourced: bool, variables: dict[str, str]) -> None:
    # The lock is on the checkout itself, because a stale .venv is deleted whole.
    lock = os.open(ROOT, os.O_RDONLY)
    fcntl.flock(lock, fcntl.LOCK_EX)
    once("packages", [VENV / interfaces.SITE, PINS], lambda: install_packages(sourced))
    link_sources()
    if command in NEED_THE_GRAPH:
        needs = (
            system_packages.FOR_BUILDING,
            system_packages.FOR_RENDERING,
            system_packages.FOR_REALSENSE,
        )
        system_packages.ensure(*needs)
        source = ROOT / "ppmp_msgs"
        files = sorted(path for path in source.rglob("*") if path.is_file())
        once("interfaces", files, lambda: interfaces.build(source, VENV, PYTHON, variables))
    if command == "benchmark":
        peers = project()["dependency-groups"]["benchmark"]
        once("peers", peers, lambda: run_step("Installing the peers", [*PIP, "--no-deps", *peers]))
    os.close(lock)


def ros_is_sourced() -> bool:
    if not DISTRO:
        return False
    if find_spec("rclpy") is None:
        raise SetupError(
            f"ROS 2 {DISTRO} is sourced, but {sys.executable} cannot import "
            "rclpy. Put that install's python3 first on PATH, or use a shell without ROS."
        )
    return True


def once(name: str, inputs: Iterable[str | Path], action: Callable[[], None]) -> None:
    """Run ``action`` unless it has already finished for these inputs and their contents."""
    digest = hashlib.sha256()
    for item in inputs:
        digest.update(os.fsencode(item))
        if isinstance(item, Path) and item.is_file():
            digest.update(item.read_bytes())
    stamp = VENV / f"{name}.stamp"
    if not (PYTHON.exists() and stamp.exists() and stamp.read_text() == digest.hexdigest()):
        stamp.unlink(missing_ok=True)
        action()
        stamp.write_text(digest.hexdigest())


def install_packages(sourced: bool) -> None:
    system_packages.ensure(system_packages.FOR_VENV)
    shared = ["--system-site-packages"] if sourced else []
    ours = VENV / "made-by-ppmp"
    if any(VENV.glob("*")) and not ours.exists():
        raise SetupError(f"{VENV} was not made by ./ppmp, which needs that name. Move it away.")
    python = Path(sys.executable).resolve()  # it may be the old environment's link
    for path in set(VENV.glob("*")) - {ours}:
        shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
    VENV.mkdir(exist_ok=True)
    ours.touch()
    run_step(f"Creating {VENV.name}", [python, "-m", "venv", *shared, VENV])
    if sourced:
        run_step("Installing what the ROS 2 install lacks", [*PIP, *lacking()])
    else:
        run_step("Installing Python packages and ROS 2 Jazzy", [*PIP, "--no-deps", "-r", PINS])


def lacking() -> list[str]:
    """Our own requirements but ROS, pinned; and the system's NumPy, held at its version."""
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", PINS.read_text().lower(), re.M))
    names = [re.split(r"[^\w.-]", each.lower())[0] for each in requirements(ros=False)]
    wanted = [
        name for name in names if not (name in FROM_THE_SYSTEM and find_spec(FROM_THE_SYSTEM[name]))
    ]
    held = [f"numpy=={metadata.version('numpy')}"] if "numpy" not in wanted else []
    return [name if name in FROM_THE_SYSTEM else f"{name}=={pins[name]}" for name in wanted] + held


def requirements(ros: bool) -> list[str]:
    """All that pyproject.toml asks for directly."""
    groups, about = project()["dependency-groups"], project()["project"]
    extras = about["optional-dependencies"]
    lists = [about["dependencies"], groups["dev"], *[groups["colcon"]] * ros]
    lists += [extras[name] for name in extras if name != "all" and (ros or name != "ros")]
    return [each for listed in lists for each in listed]


def project() -> dict[str, Any]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text())


def link_sources() -> None:
    """Make the checkout's packages importable, and put the ppmp command on the venv's PATH."""
    folders = sorted(str(path.parent) for path in ROOT.glob("ppmp_*/setup.py"))
    launcher = VENV / "bin" / "ppmp"
    for path, text in {
        VENV / interfaces.SITE / "ppmp.pth": "\n".join(folders) + "\n",
        launcher: '#!/bin/sh\nexec "$(dirname "$0")/python" -P -m ppmp "$@"\n',
    }.items():
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
            path.chmod(0o755 if path == launcher else 0o644)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (SetupError, OSError) as error:
        sys.exit(f"ppmp: {error}")
    except KeyboardInterrupt:
        print("\nppmp: set-up interrupted; the next run takes it up again", file=sys.stderr)
        sys.exit(130)
