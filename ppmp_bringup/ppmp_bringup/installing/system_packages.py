"""The system packages that PPMP needs: install them as root, and otherwise name them."""

import ctypes.util
import os
import shutil
import sys
import sysconfig
from collections.abc import Callable, Mapping
from importlib.util import find_spec
from pathlib import Path

from ppmp_bringup.installing.progress import SetupError, run, step

Needs = Mapping[str, Callable[[], object]]
"""Debian package names, each with a probe that is true when the package's content is there."""

_PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"

FOR_VENV: Needs = {f"{_PYTHON}-venv": lambda: find_spec("ensurepip")}
FOR_RENDERING: Needs = {"libosmesa6": lambda: ctypes.util.find_library("OSMesa")}
FOR_BUILDING: Needs = {
    "cmake": lambda: shutil.which("cmake"),
    "make": lambda: shutil.which("make"),
    "g++": lambda: shutil.which("c++"),
    f"{_PYTHON}-dev": lambda: Path(sysconfig.get_path("include"), "Python.h").exists(),
}
FOR_REALSENSE: Needs = {"libusb-1.0-0": lambda: ctypes.util.find_library("usb-1.0")}
FOR_THE_GRAPH = (FOR_BUILDING, FOR_RENDERING, FOR_REALSENSE)


def ensure(*needs: Needs) -> None:
    missing = [package for each in needs for package, present in each.items() if not present()]
    if not missing:
        return
    names = " ".join(missing)
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        raise SetupError(
            f"system packages are missing: {names}. On Debian or Ubuntu, install them with:\n"
            f"  sudo apt-get install {names}"
        )
    variables = dict(os.environ, DEBIAN_FRONTEND="noninteractive")
    with step(f"Installing {names}"):
        run(["apt-get", "update"], variables)
        run(["apt-get", "install", "--yes", "--no-install-recommends", *missing], variables)
