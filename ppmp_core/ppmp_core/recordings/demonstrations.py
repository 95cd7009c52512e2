"""From a user's files to the demonstrations to fit, with a word on everything that was changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ppmp_core.base.errors import PPMPError
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.recordings.recording import Channel, Recording, expand_folders
from ppmp_core.recordings.repairs.cutting import cut
from ppmp_core.recordings.repairs.jump_finding import live_threshold
from ppmp_core.recordings.repairs.repair import repaired
from ppmp_core.recordings.repairs.screening import doubtful_unit, unlike_the_others


@dataclass(frozen=True)
class Reading:
    """How to read the files: the options of `ppmp fit` of the same names."""

    target: str
    response: str
    cyclic: bool = False
    cut: bool = False
    keep_all: bool = False
    poses: bool = False
    rate: float | None = None
    unit: str = ""


@dataclass(frozen=True)
class Lesson:
    demonstrations: list[Demonstration]
    target_names: tuple[str, ...]
    response_names: tuple[str, ...]
    jump: float
    """As ``fit`` takes it."""


def read_lesson(
    paths: Sequence[str],
    reading: Reading,
    warn: Callable[[str], None],
    choose: Callable[..., Channel] = Recording.channel,
) -> Lesson:
    """``choose`` may stand in for ``Recording.channel``, for the target."""
    demos: list[Demonstration] = []
    targets: list[Channel] = []
    target_names: tuple[str, ...] = ()
    response_names: tuple[str, ...] = ()
    for path in expand_folders(paths):
        recording = Recording(path, reading.rate, reading.unit)
        target = choose(recording, reading.target, "--target", target_names)
        response = recording.channel(reading.response, "--response", response_names, reading.poses)
        if not target_names:
            target_names, response_names = target.names, response.names
        for channel, role in ((target, "target"), (response, "response")):
            if doubt := doubtful_unit(channel, role):
                recording.note(doubt)
        targets.append(target)
        pieces = repaired(path, target, response, recording.note)
        demos += _chosen(pieces, reading, recording.note)
        for note in recording.notes:
            warn(f"{path}: {note}")
    if not demos:
        raise PPMPError(f"found no whole {'cycle' if reading.cyclic else 'stroke'} to cut out.")

    odd = unlike_the_others(demos, reading.cyclic)
    if 2 * len(odd) >= len(demos) and not reading.keep_all:
        reasons = "".join(f"\n  {demos[index].name}: {reason}" for index, reason in odd.items())
        raise PPMPError(
            f"the recordings are unlike each other. Mend them, or pass --keep-all.{reasons}"
        )
    fate = "It is used all the same." if reading.keep_all else "It is left out; see --keep-all."
    for index, reason in odd.items():
        warn(f"{demos[index].name}: unlike the others, {reason} {fate}")
    kept = [demo for index, demo in enumerate(demos) if reading.keep_all or index not in odd]
    named = [demo.part(0, len(demo.time), Path(demo.name).name) for demo in kept]
    return Lesson(named, target_names, response_names, live_threshold(targets))


def _chosen(
    pieces: list[Demonstration], reading: Reading, note: Callable[[str], None]
) -> list[Demonstration]:
    if reading.cut:
        parts = [part for piece in pieces for part in cut(piece, reading.cyclic)]
        used, whole = (
            sum(demo.time[-1] - demo.time[0] for demo in each) for each in (parts, pieces)
        )
        kind = "cycles" if reading.cyclic else "strokes"
        note(f"{kind} cut out: {len(parts)}, with {used:.1f} of its {whole:.1f} s.")
        return parts
    longest = len(pieces[0].time)
    kept = (
        [piece for piece in pieces if 2 * len(piece.time) >= longest]
        if reading.cyclic
        else pieces[:1]
    )
    if len(kept) < len(pieces):
        note(f"only the longest {len(kept)} of its {len(pieces)} pieces is used.")
    if not reading.cyclic and (count := len(cut(pieces[0], cyclic=False))) > 1:
        note(
            f"the target makes {count} strokes, and they are fitted as one. Pass --cut or --cyclic."
        )
    return kept
