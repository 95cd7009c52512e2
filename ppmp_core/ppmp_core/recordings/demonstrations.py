"""From a user's file to the demonstrations in it, with a word on everything that was changed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.movement_type import MovementType, movement_type_of, repetitions
from ppmp_core.recordings.cleaning.cutting import cut
from ppmp_core.recordings.cleaning.repair import repaired, sampled
from ppmp_core.recordings.cleaning.screening import doubtful_unit
from ppmp_core.recordings.cleaning.wrapping import continuous
from ppmp_core.recordings.names import pose_order
from ppmp_core.recordings.recording import Channel, Recording


@dataclass(frozen=True)
class Reading:
    """How to read the files: the arguments of ``ppmp.read`` of the same names."""

    target: str
    response: str
    cyclic: bool = False
    cut: bool = False
    rate: float | None = None
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Origin:
    """What a file tells besides the numbers of a demonstration.

    Attributes:
        target: As recorded, before any repair.
        poses: The response with each hand's quaternion, if the file has that besides.
        placed: It is known to be in the robot's frame already.
        first: The first take's response, which sets the spelling of its orientations.
    """

    path: str
    reading: Reading
    target: Channel
    response_names: tuple[str, ...]
    poses: Channel | None
    placed: bool
    first: Array


class RecordedDemonstration(Demonstration):
    """A demonstration that knows where it came from."""

    origin: Origin

    def __init__(self, demo: Demonstration, origin: Origin) -> None:
        vars(self).update(vars(demo), origin=origin)

    def part(self, start: int, stop: int, name: str = "") -> "RecordedDemonstration":
        return RecordedDemonstration(super().part(start, stop, name), self.origin)


def read_demonstrations(
    recording: Recording, reading: Reading, target: Channel, like: Origin | None, placed: bool
) -> list[RecordedDemonstration]:
    """``like`` is an earlier file's, whose order of columns holds."""
    names = like.response_names if like else ()
    response = recording.channel(reading.response, "--response", names)
    response = continuous(response, like.first if like else None, recording.note)
    first = like.first if like else response.values
    if not np.array_equal(continuous(target, None, lambda _: None).values, target.values, True):
        recording.note(
            "the target wraps round or flips, as an orientation does, and a live one would too. "
            "Choose a point as --target, or angles that stay within a turn."
        )
    for channel, role in ((target, "target"), (response, "response")):
        if doubt := doubtful_unit(channel, role):
            recording.note(doubt)
    poses = _poses(recording, reading, response)
    origin = Origin(recording.path, reading, target, response.names, poses, placed, first)
    pieces = repaired(recording.path, target, response, recording.note)
    chosen = _chosen(pieces, reading, recording.note)
    recording.report()
    return [RecordedDemonstration(demo, origin) for demo in chosen]


def with_orientations(demo: Demonstration) -> Demonstration:
    """After each hand's position, its quaternion as x, y, z, w, if its file has that."""
    if not isinstance(demo, RecordedDemonstration):
        return demo
    names, values = demo.origin.response_names, demo.response
    if (poses := demo.origin.poses) is not None:
        values = sampled(poses, demo.time)
        values[:, [poses.names.index(name) for name in names]] = demo.response
    elif len(names) % 7 == 0:
        values = values[:, pose_order(names)[0]]
    return Demonstration(demo.time, demo.target, values, demo.name)


def _poses(recording: Recording, reading: Reading, response: Channel) -> Channel | None:
    with suppress(PPMPError):  # its quaternion may be empty
        if recording.width(reading.response, poses=True) == 7 * len(response.names) / 3:
            poses = recording.channel(reading.response, "--response", poses=True).complete()
            return continuous(poses, None, recording.note)
    return None


def _chosen(
    pieces: list[Demonstration], reading: Reading, note: Callable[[str], None]
) -> list[Demonstration]:
    if reading.cut:
        shape = movement_type_of(pieces, reading.cyclic)
        if shape is MovementType.GESTURE:  # half of one is of no use
            return [part for piece in pieces for part in repetitions(piece)]
        parts = [part for piece in pieces for part in cut(piece, reading.cyclic)]
        used, whole = (
            sum(demo.time[-1] - demo.time[0] for demo in each) for each in (parts, pieces)
        )
        kind = "cycles" if reading.cyclic else "discrete movements"
        advice = " Without --cut, the way back is fitted too." * (shape is MovementType.RETURN)
        note(f"{kind} cut out: {len(parts)}, with {used:.1f} of its {whole:.1f} s.{advice}")
        return parts
    longest = len(pieces[0].time)
    kept = (
        [piece for piece in pieces if 2 * len(piece.time) >= longest]
        if reading.cyclic
        else pieces[:1]
    )
    if len(kept) < len(pieces):
        note(f"only the longest {len(kept)} of its {len(pieces)} pieces is used.")
    return kept
