"""A user's recording in any format, and channels chosen by the names that it gives them."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.files import PathLike, decode_text, read_bytes
from ppmp_core.recordings import names
from ppmp_core.recordings.formats.bag import Bag, is_bag
from ppmp_core.recordings.formats.bag_columns import bag_source
from ppmp_core.recordings.formats.c3d import read_c3d
from ppmp_core.recordings.formats.delimited import read_delimited
from ppmp_core.recordings.formats.mocap import read_mocap
from ppmp_core.recordings.formats.source import ANGLES, LENGTHS, UNITS, Series, Source

MAX_BYTES = 2 * 2**30
"""Of a text or C3D file, which is held in memory. A bag may be of any size."""

_SUFFIXES = (".csv", ".tsv", ".trc", ".c3d")
_MAX_LISTED = 60


@dataclass(frozen=True, eq=False)
class Channel:
    """Columns that belong together. Time rises; values are in SI, with NaN where one is missing."""

    names: tuple[str, ...]
    time: Array
    values: Array
    has_unit: bool = True

    def where(self, rows: ArrayLike) -> "Channel":
        kept = np.asarray(rows, bool)
        return replace(self, time=self.time[kept], values=self.values[kept])

    def complete(self) -> "Channel":
        return self.where(np.isfinite(self.values).all(axis=1))


def is_recording(path: Path) -> bool:
    """By its name."""
    return path.suffix.lower() in _SUFFIXES or is_bag(path)


def joined_files(path: str) -> list[str]:
    """The files that ``a.csv+b.csv`` names; or else the path alone."""
    parts = path.split("+")
    return parts if not Path(path).exists() and all(map(os.path.isfile, parts)) else [path]


def expand_folders(paths: Iterable[str]) -> list[str]:
    """A folder that is no bag stands for the recordings in it, in the order of their names."""
    return [str(each) for path in paths for each in _inside(path)]


def _inside(path: str) -> Sequence[PathLike]:
    folder = Path(path)
    if not folder.is_dir() or is_bag(folder):
        return [path]
    visible = [each for each in sorted(folder.iterdir()) if not each.name.startswith((".", "~$"))]
    found = [each for each in visible if is_recording(each)]
    if not found:
        raise PPMPError(f"{path}: no CSV, TSV, TRC, C3D or bag lies directly in this folder.")
    return found


class Recording:
    """One file or bag, or several joined by +. ``notes`` tells what was repaired in reading it."""

    def __init__(self, path: PathLike, rate: float | None = None, unit: str = "") -> None:
        """``rate`` [Hz] is for a file without times, and ``unit`` for columns that name none."""
        if rate is not None and not 0 < rate < math.inf:
            raise PPMPError(f"the rate must be above zero, not {rate:g}.")
        self.path, self._units = str(path), unit.lower().split(",") if unit else []
        if not set(self._units) <= LENGTHS.keys() | ANGLES.keys():
            raise PPMPError(
                f'--unit takes m, cm, mm, rad or deg, or two as in mm,deg; not "{unit}".'
            )
        self.bag = Bag(self.path) if Path(path).exists() and is_bag(Path(path)) else None
        self.source = bag_source(self.bag) if self.bag else _open(self.path, rate)
        self.notes = self.source.notes
        self._has_points = any(names.is_position(column.name) for column in self.source.columns)

    def channel(
        self, choice: str, option: str, like: Sequence[str] = (), poses: bool = False
    ) -> Channel:
        """Choose by a prefix, a marker, a topic or a column, or a comma-separated list of them.

        Args:
            choice: The user's words.
            option: The command-line option that they came from, for errors.
            like: Columns that this channel stands in for. It must have as many, and takes their
                order if it has the same names.
            poses: After a position, take its quaternion if there is one.
        """
        chosen = [index for word in choice.split(",") for index in self._match(word, option, poses)]
        keys = {index: names.key(self._label(index)) for index in chosen}
        wanted = [names.key(name) for name in like]
        if wanted and set(wanted) <= set(keys.values()) and len(set(keys.values())) == len(chosen):
            chosen = sorted(
                (i for i in chosen if keys[i] in wanted), key=lambda i: wanted.index(keys[i])
            )
        if wanted and len(wanted) != len(chosen):
            raise PPMPError(
                f'{self.path}: {option} "{choice}" gives {len(chosen)} columns, '
                f"where {len(like)} are needed: {', '.join(like)}."
            )
        channel = self.assemble(chosen, self.source.read(chosen))
        if not len(channel.complete().time):
            raise PPMPError(f'{self.path}: no row has every value of "{choice}".')
        return channel

    def width(self, choice: str, poses: bool) -> int:
        """How many columns ``channel`` would give."""
        return sum(len(self._match(word, "", poses)) for word in choice.split(","))

    def assemble(self, chosen: Sequence[int], series: Sequence[Series]) -> Channel:
        """In SI, in order of time, and at the first column's times."""
        ordered = [self._in_order(*each) for each in series]
        time, columns = ordered[0][0], []
        for index, (own, values) in zip(chosen, ordered, strict=True):
            if not np.array_equal(own, time):
                # The last value at or before each time, so that nothing comes from the future.
                values = np.append(np.nan, values)[np.searchsorted(own, time, side="right")]
            columns.append(values * self._scale(index))
        has_unit = all(map(self.unit, chosen))
        return Channel(tuple(map(self._label, chosen)), time, np.column_stack(columns), has_unit)

    def unit(self, index: int) -> str:
        """A column's own, or else the user's: a length for points, and an angle for the rest."""
        column = self.source.columns[index]
        if column.unit or names.is_quaternion(column.name):
            return column.unit or "SI"
        lengths, angles = (
            [unit for unit in self._units if unit in kind] for kind in (LENGTHS, ANGLES)
        )
        if self._has_points:
            return next(iter(lengths if names.is_position(column.name) else angles), "")
        return next(iter(angles or lengths), "")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def _match(self, word: str, option: str, poses: bool) -> list[int]:
        columns = self.source.columns
        ways = names.matches(word, columns, poses) or names.matches(
            re.sub(r"\s*[\[(].*[\])]\s*$", "", word), columns, poses
        )
        if len(ways) > 1:
            options = ", ".join(columns[way[0]].name for way in ways)
            raise PPMPError(
                f'{self.path}: "{word.strip()}" may be any of {options}. Give its whole name.'
            )
        if not ways:
            listed = list(names.channels(columns))
            if not listed:
                raise PPMPError(self.emptiness())
            if len(listed) > _MAX_LISTED:
                listed[_MAX_LISTED:] = [f"and {len(listed) - _MAX_LISTED} more (see ppmp inspect)"]
            raise PPMPError(
                f'{self.path}: no channel "{word.strip()}". '
                f"It has: {', '.join(listed)}. Choose one with {option}."
            )
        found = [names.key(columns[index].name) for index in ways[0]]
        if repeated := [name for name in found if found.count(name) > 1]:
            raise PPMPError(
                f'{self.path}: more than one column is named "{repeated[0]}". Rename one.'
            )
        return ways[0]

    def emptiness(self) -> str:
        """Why a recording without columns is of no use."""
        others = f", only {', '.join(self.source.others)}" if self.source.others else ""
        return f"{self.path}: this {self.source.kind} holds no channel of numbers{others}."

    def _label(self, index: int) -> str:
        return self.source.columns[index].label or self.source.columns[index].name

    def _scale(self, index: int) -> float:
        unit = self.unit(index) or "si"
        if unit.lower() not in UNITS:
            self.note(
                f'"{unit}" is no known length or angle, so those values are taken as they are.'
            )
        return UNITS.get(unit.lower(), 1.0)

    def _in_order(self, time: Array, values: Array) -> Series:
        known = np.isfinite(time)
        if not known.all():
            self.note(f"left out {(~known).sum()} rows that have no time.")
            time, values = time[known], values[known]
        steps = np.diff(time)
        if (steps > 0).all():
            return time, values
        if _restarts(time):
            raise PPMPError(
                f"{self.path}: its time starts again after {steps.argmin() + 1} rows. "
                "Keep one take in a file."
            )
        if (steps < 0).any():
            self.note(f"sorted the rows by time: {(steps < 0).sum()} were out of order.")
        order = np.lexsort((np.isnan(values), time))
        kept = order[np.append(True, np.diff(time[order]) > 0)]
        if len(kept) < len(time):
            self.note(f"left out {len(time) - len(kept)} rows that repeat a time.")
        return time[kept], values[kept]


def _restarts(time: Array) -> bool:
    """One long step back that is never undone: a stray stamp would make two long steps."""
    steps, span = np.diff(time), np.ptp(time)
    alone = (np.abs(steps) > 0.25 * span).sum() == 1
    inside = 3 < steps.argmin() < len(steps) - 4
    return bool(alone and inside and -steps.min() > 0.5 * span and steps.max() > 0)


def read_columns(path: str, choices: Mapping[str, str]) -> list[Array]:
    """Points, row for row, from a table that need have no time. ``choices`` is by option."""
    recording = Recording(path, rate=1.0)
    return [
        recording.channel(choice, option, like=tuple("xyz")).values
        for option, choice in choices.items()
    ]


def _open(path: str, rate: float | None) -> Source:
    if len(files := joined_files(path)) > 1:
        parts = {Path(file).stem: _open(file, rate) for file in files}
        if len(parts) < len(files):
            raise PPMPError(f"{path}: joined files need different names. Rename one.")
        return _joined(parts)
    if Path(path).is_file() and Path(path).stat().st_size > MAX_BYTES:
        raise PPMPError(
            f"{path}: it is larger than {MAX_BYTES // 2**30} GiB. Export fewer channels."
        )
    data = read_bytes(path)
    if data[1:2] == b"\x50" and (data[0] < 9 or path.lower().endswith(".c3d")):
        return read_c3d(path, data)
    if data.startswith(b"PK"):
        raise PPMPError(
            f"{path}: this is a workbook, a model or a zip file. Save the recording as CSV."
        )
    lines = decode_text(data, path).split("\n")
    if not any(line.strip() for line in lines):
        raise PPMPError(f"{path}: the file is empty.")
    return read_mocap(path, lines) or read_delimited(path, lines, rate)


def _joined(parts: Mapping[str, Source]) -> Source:
    """Each column's name starts with its file's."""
    places = [(name, index) for name, part in parts.items() for index in range(len(part.columns))]
    columns = [
        replace(c, name=f"{name}/{c.name}") for name, part in parts.items() for c in part.columns
    ]

    notes: list[str] = []

    def read(chosen: Sequence[int]) -> list[Series]:
        series = [parts[places[index][0]].read([places[index][1]])[0] for index in chosen]
        told = [f"in {name}, {note}" for name, part in parts.items() for note in part.notes]
        notes.extend(note for note in told if note not in notes)
        return series

    return Source("set of files", columns, read, notes)
