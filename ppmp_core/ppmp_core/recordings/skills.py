"""A recording's skill is named by its folder."""

import os
from collections.abc import Sequence
from pathlib import Path

from ppmp_core.base.errors import PPMPError
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.recordings.recording import expand_folders, is_recording
from ppmp_core.recordings.takes import Take


def skill_files(paths: Sequence[str]) -> list[str]:
    """Like ``expand_folders``; and a folder that holds only folders stands for those."""
    return expand_folders([each for path in paths for each in _folders(path)])


def skill_of(path: str) -> str:
    return Path(
        os.path.abspath(path.split("+")[0] if not Path(path).exists() else path)
    ).parent.name


def by_folder(takes: Sequence[Demonstration]) -> dict[str, list[Demonstration]]:
    """Folders of the same name are one skill."""
    skills: dict[str, list[Demonstration]] = {}
    for take in takes:
        assert isinstance(take, Take)
        skills.setdefault(skill_of(take.origin.path), []).append(take)
    if "" in skills:
        raise PPMPError("with --skills, each recording must lie in a folder named after its skill.")
    return skills


def _folders(path: str) -> list[str]:
    folder = Path(path)
    if not folder.is_dir() or is_recording(folder):
        return [path]
    inside = [each for each in sorted(folder.iterdir()) if not each.name.startswith(".")]
    folders = [str(each) for each in inside if each.is_dir()]
    return [path] if not folders or any(map(is_recording, inside)) else folders
