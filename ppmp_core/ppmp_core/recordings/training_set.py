"""Which of a user's demonstrations are fitted, as which skill, and what their files add."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ppmp_core.errors import PPMPError, warn
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.fit import Takes, by_skill, dimensions
from ppmp_core.fitting.movement_type import MovementType, movement_type_of, outings, repetitions
from ppmp_core.model import listed
from ppmp_core.recordings.cleaning.jumps import live_threshold
from ppmp_core.recordings.cleaning.screening import different_motions, unlike_the_others
from ppmp_core.recordings.demonstrations import Origin, RecordedDemonstration
from ppmp_core.recordings.readers.detection import joined_files
from ppmp_core.recordings.readers.parquet import is_data_set
from ppmp_core.recordings.recording import expand_folders, is_recording

ROUNDED = 2e-3
"""A copy that was saved with fewer digits differs by up to this share of its motion."""


@dataclass(frozen=True)
class TrainingSet:
    """All but ``made_from``, which is for the provenance, are as ``fit`` takes them.

    ``skills`` has the demonstrations of each; those of a plain model are under "".
    """

    skills: dict[str, list[Demonstration]]
    cyclic: bool | None
    target_names: tuple[str, ...] | None
    response_names: tuple[str, ...] | None
    jump: float
    made_from: dict[str, str]

    @property
    def demonstrations(self) -> list[Demonstration]:
        return [demo for demos in self.skills.values() for demo in demos]

    def takes(self, stand_ins: Sequence[Demonstration] = ()) -> Takes:
        """For ``fit``. ``stand_ins`` take the places of ``demonstrations``, one for one."""
        given = iter(stand_ins or self.demonstrations)
        skills = {name: [next(given) for _ in demos] for name, demos in self.skills.items()}
        return skills.get("", skills)


def training_set_of(takes: Takes, cyclic: bool | None, keep_all: bool) -> TrainingSet:
    skills = by_skill(takes)
    every = [demo for demos in skills.values() for demo in demos]
    if isinstance(takes, str) or not all(isinstance(demo, Demonstration) for demo in every):
        raise PPMPError("expected a list of Demonstration. For files, call ppmp.read first.")
    dimensions(every)
    origins = list(
        dict.fromkeys(demo.origin for demo in every if isinstance(demo, RecordedDemonstration))
    )
    if cyclic is None and origins and all(origin.reading.cyclic for origin in origins):
        cyclic = True
    kept = {name: _usable(demos, name, cyclic, keep_all) for name, demos in skills.items()}
    if not origins:
        return TrainingSet(kept, cyclic, None, None, 0.0, {})
    first, jump = origins[0], live_threshold([origin.target for origin in origins])
    for origin in origins:
        _check_order(first, origin)
    made_from = {"target": first.reading.target, "response": first.reading.response}
    return TrainingSet(kept, cyclic, first.target.names, first.response_names, jump, made_from)


def _usable(
    demos: Sequence[Demonstration], skill: str, cyclic: bool | None, keep_all: bool
) -> list[Demonstration]:
    demos = _without_copies(demos)
    shape = movement_type_of(demos, cyclic)
    if cyclic and shape is MovementType.GESTURE:
        warn(
            f"{skill or 'the motion'} is {shape}, and is fitted as that, not as a rhythmic "
            "movement."
        )
    if cyclic is False:
        for demo in demos:
            if (count := len(outings(demo))) > 1:
                warn(
                    f"{demo.name}: the target makes {count} discrete movements, and they are "
                    "fitted as one."
                )
    elif shape is not MovementType.CYCLE:
        demos = _one_by_one(demos)
    if groups := different_motions(demos):
        examples = "; ".join(f"{len(group)} like {group[0].name}" for group in groups)
        warn(
            f"the demonstrations{f' of {skill}' * bool(skill)} look like {len(groups)} different "
            f"motions, which one portrait would average: {examples}. Give each motion a folder, "
            "and pass --skills."
        )
    alike = _alike(demos, shape is MovementType.CYCLE, keep_all)
    return [demo.part(0, len(demo.time), Path(demo.name).name) for demo in alike]


def _one_by_one(demos: Sequence[Demonstration]) -> list[Demonstration]:
    """A take that repeats the motion is cut up. A second try in an odd take is part of it."""
    parts = [repetitions(demo) for demo in demos]
    repeats = 3 if 2 * sum(len(each) > 1 for each in parts) <= len(demos) else 2
    for index, demo in enumerate(demos):
        if len(parts[index]) < repeats:
            parts[index] = [demo]
        else:
            warn(
                f"{demo.name}: it repeats the motion, and is cut into {len(parts[index])} "
                "demonstrations."
            )
    return [part for each in parts for part in each]


def _check_order(first: Origin, other: Origin) -> None:
    for ours, theirs in (
        (first.target.names, other.target.names),
        (first.response_names, other.response_names),
    ):
        if ours != theirs and sorted(ours) == sorted(theirs):
            raise PPMPError(
                f"{other.path} was read with its columns in another order than {first.path}. "
                f"Name them as a list when you read it: {','.join(ours)}."
            )


def _without_copies(demos: Sequence[Demonstration]) -> list[Demonstration]:
    """A copy teaches nothing, and would pass any cross-validation."""
    copies: dict[Demonstration, list[Demonstration]] = {}
    for demo in demos:
        original = next((other for other in copies if _is_copy(demo, other)), demo)
        copies.setdefault(original, []).append(demo)
    for same in (same for same in copies.values() if len(same) > 1):
        names = listed([demo.name for demo in same], 5)
        cost = ", so the response cannot adapt to where the target goes" * (len(copies) == 1)
        warn(f"{len(same)} demonstrations are the same{cost}. Only the first is used: {names}.")
    return list(copies)


def _is_copy(demo: Demonstration, other: Demonstration) -> bool:
    """The parts of one file are not, however regular its motion is."""
    if (
        isinstance(demo, RecordedDemonstration)
        and isinstance(other, RecordedDemonstration)
        and demo.origin is other.origin
    ):
        return False
    return len(demo.time) == len(other.time) and all(
        np.abs(first - second).max() <= ROUNDED * np.ptp(first, axis=0).max()
        for first, second in (
            (demo.target, other.target),
            (demo.response, other.response),
            (demo.time - demo.time[0], other.time - other.time[0]),
        )
    )


def _alike(demos: Sequence[Demonstration], cyclic: bool, keep_all: bool) -> list[Demonstration]:
    odd = unlike_the_others(demos, cyclic)
    if 2 * len(odd) >= len(demos) and not keep_all:
        reasons = "".join(f"\n  {demos[index].name}: {reason}" for index, reason in odd.items())
        raise PPMPError(
            f"the recordings are unlike each other. Correct them, or pass --keep-all.{reasons}"
        )
    fate = "It is used all the same." if keep_all else "It is left out; see --keep-all."
    for index, reason in odd.items():
        warn(f"{demos[index].name}: unlike the others, {reason} {fate}")
    return [demo for index, demo in enumerate(demos) if keep_all or index not in odd]


def skill_files(paths: Sequence[str]) -> list[str]:
    """Like ``expand_folders``; and a folder that holds only folders stands for those."""
    return expand_folders([each for path in paths for each in _folders(path)])


def skill_of(path: str) -> str:
    """The name of its folder. A data set is a folder of takes."""
    place = Path(os.path.abspath(joined_files(path)[0]))
    return (place if is_data_set(place) else place.parent).name


def by_folder(takes: Sequence[Demonstration]) -> dict[str, list[Demonstration]]:
    """Folders of the same name are one skill."""
    skills: dict[str, list[Demonstration]] = {}
    for take in takes:
        assert isinstance(take, RecordedDemonstration)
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
