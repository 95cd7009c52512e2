"""Which of a user's demonstrations are fitted, and what their files add to the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ppmp_core.base.errors import PPMPError, warn
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.fit import dimensions
from ppmp_core.model import listed
from ppmp_core.recordings.repairs.cutting import cut
from ppmp_core.recordings.repairs.jump_finding import live_threshold
from ppmp_core.recordings.repairs.screening import unlike_the_others
from ppmp_core.recordings.takes import Take

ROUNDED = 2e-3
"""A copy that was saved with fewer digits differs by up to this share of its motion."""


@dataclass(frozen=True)
class Lesson:
    """The names and ``jump`` are as ``fit`` takes them; ``made_from`` is for the provenance."""

    demonstrations: list[Demonstration]
    target_names: tuple[str, ...] | None
    response_names: tuple[str, ...] | None
    jump: float
    made_from: dict[str, str]


def lesson_of(demos: Sequence[Demonstration], cyclic: bool, keep_all: bool) -> Lesson:
    if isinstance(demos, str) or not all(isinstance(demo, Demonstration) for demo in demos):
        raise PPMPError("this takes a list of Demonstration. For files, call ppmp.read first.")
    dimensions(demos)
    for demo in demos:
        if not cyclic and (count := len(cut(demo, cyclic=False))) > 1:
            warn(
                f"{demo.name}: the target makes {count} strokes, and they are fitted as one. "
                "Pass --cut or --cyclic."
            )
    alike = _alike(_without_copies(demos), cyclic, keep_all)
    kept = [demo.part(0, len(demo.time), Path(demo.name).name) for demo in alike]
    origins = list(dict.fromkeys(demo.origin for demo in demos if isinstance(demo, Take)))
    if not origins:
        return Lesson(kept, None, None, 0.0, {})
    first, jump = origins[0], live_threshold([origin.target for origin in origins])
    made_from = {"target": first.reading.target, "response": first.reading.response}
    return Lesson(kept, first.target.names, first.response_names, jump, made_from)


def _without_copies(demos: Sequence[Demonstration]) -> list[Demonstration]:
    """A copy teaches nothing, and would pass any cross-validation."""
    copies: dict[Demonstration, list[Demonstration]] = {}
    for demo in demos:
        original = next((other for other in copies if _is_copy(demo, other)), demo)
        copies.setdefault(original, []).append(demo)
    for same in (same for same in copies.values() if len(same) > 1):
        names = listed([demo.name for demo in same], 5)
        cost = ", so the response cannot adapt to where the target goes" * (len(copies) == 1)
        warn(f"{len(same)} takes are the same{cost}. Only the first is used: {names}.")
    return list(copies)


def _is_copy(demo: Demonstration, other: Demonstration) -> bool:
    """The parts of one file are not, however regular its motion is."""
    if isinstance(demo, Take) and isinstance(other, Take) and demo.origin is other.origin:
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
            f"the recordings are unlike each other. Mend them, or pass --keep-all.{reasons}"
        )
    fate = "It is used all the same." if keep_all else "It is left out; see --keep-all."
    for index, reason in odd.items():
        warn(f"{demos[index].name}: unlike the others, {reason} {fate}")
    return [demo for index, demo in enumerate(demos) if keep_all or index not in odd]
