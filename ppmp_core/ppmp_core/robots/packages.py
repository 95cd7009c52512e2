"""Finds what ``package://`` names, with or without a ROS install."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote


def resolve(name: str, beside: Path) -> Path | None:
    """The file that a description in the folder ``beside`` means by ``name``, if it is there."""
    scheme, _, rest = name.rpartition("://")
    if scheme in ("package", "model"):
        package, _, inside = unquote(rest).partition("/")
        # A downloaded package is often in a folder of another name, such as its repository's.
        folders = [*package_folders(package, beside), beside, *beside.parents[:3]]
        candidates = [folder / inside for folder in folders]
    else:
        candidates = [beside / unquote(rest) if scheme else beside / rest]
        candidates.append(beside.parent / rest)
    return next((path for path in candidates if path.is_file()), None)


def package_folders(package: str, beside: Path) -> Iterator[Path]:
    """First those around the description itself, then the sourced workspaces', then pip's."""
    near = [beside, *beside.parents]
    for folder in near:
        if folder.name == package or _declared_name(folder) == package:
            yield folder
    shares = [Path(prefix, "share") for prefix in _listed("AMENT_PREFIX_PATH")]
    shares += [Path(site, "cmeel.prefix", "share") for site in sys.path]
    for folder in (*near[:5], *shares, *map(Path, _listed("ROS_PACKAGE_PATH"))):
        if os.path.isdir(folder / package):
            yield folder / package
        elif folder.name == package:
            yield folder


def _listed(variable: str) -> list[str]:
    return [each for each in os.environ.get(variable, "").split(os.pathsep) if each]


def _declared_name(folder: Path) -> str:
    try:
        text = (folder / "package.xml").read_text(errors="replace")
    except OSError:
        return ""
    return found[1] if (found := re.search(r"<name>\s*(.*?)\s*</name>", text)) else ""
