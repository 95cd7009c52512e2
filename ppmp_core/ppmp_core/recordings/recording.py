"""A user's recording in any format, and channels chosen by the names that it gives them."""

import copy
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError, warn
from ppmp_core.fitting.demonstration import check_width
from ppmp_core.io.files import PathLike
from ppmp_core.model import listed
from ppmp_core.recordings import names
from ppmp_core.recordings.cleaning.ordering import in_order, spread_out
from ppmp_core.recordings.readers.bag import Bag, is_bag
from ppmp_core.recordings.readers.bag_columns import bag_source
from ppmp_core.recordings.readers.detection import file_and_take, open_file
from ppmp_core.recordings.readers.parquet import is_data_set
from ppmp_core.recordings.readers.source import Rate, Series, add_note
from ppmp_core.recordings.units import Units

_SUFFIXES = (".csv", ".tsv", ".trc", ".c3d")
_OTHER_SUFFIXES = (".json", ".jsonl", ".npz", ".npy", ".parquet")
"""Beside recordings of the first kinds, these are more likely to hold something else."""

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
    return path.suffix.lower() in _SUFFIXES or is_bag(path) or is_data_set(path)


def expand_folders(paths: Iterable[str]) -> list[str]:
    """A folder that is no bag or data set stands for the recordings in it, by their names."""
    return [str(each) for path in paths for each in _inside(path)]


def _inside(path: str) -> Sequence[PathLike]:
    folder = Path(path)
    if not folder.is_dir() or is_bag(folder) or is_data_set(folder):
        return [path]
    visible = [each for each in sorted(folder.iterdir()) if not each.name.startswith((".", "~$"))]
    found = [each for each in visible if is_recording(each)]
    found = found or [each for each in visible if each.suffix.lower() in _OTHER_SUFFIXES]
    if not found:
        raise PPMPError(
            f"{path}: no CSV, TSV, TRC, C3D, JSON, NumPy or Parquet file, bag or LeRobot data set "
            "lies directly in this folder."
        )
    return found


class Recording:
    """One file or bag, or several joined by +; or after a #, one take in it."""

    def __init__(self, path: PathLike, rate: float | None = None, unit: str = "") -> None:
        """``rate`` [Hz] is for a file without times, and ``unit`` for columns that name none."""
        if rate is not None and not 0 < rate < math.inf:
            raise PPMPError(f"the rate must be above zero, not {rate:g}.")
        self._file, label = file_and_take(str(path))
        self.path, self._rate, place = self._file, Rate(rate), Path(self._file)
        self.bag = Bag(self._file) if place.exists() and is_bag(place) else None
        self.source = bag_source(self.bag) if self.bag else open_file(self._file, self._rate)
        self._keys = {names.key(column.name) for column in self.source.columns}
        self.units = Units(unit, self.source.columns, partial(add_note, self.source.notes))
        self._repairs: list[str] = []
        self._reported: set[str] = set()
        if label:
            self._keep(label)

    def takes(self) -> list["Recording"]:
        """Each take in it, as if it had a file of its own."""
        takes = {label: copy.copy(self) for label in self.source.takes()}
        for label, take in takes.items():
            take._keep(label)
        return list(takes.values()) or [self]

    def _keep(self, label: str) -> None:
        if label not in (takes := self.source.takes()):
            held = listed(list(takes), 10) or "only one"
            raise PPMPError(f'{self.path}: no demonstration "{label}". It has: {held}.')
        self.source = replace(self.source, read=takes[label], takes=dict)
        self.path, self._repairs = f"{self._file.rstrip('/')}#{label}", []

    @property
    def notes(self) -> list[str]:
        """What was repaired in reading it so far, and which options were of no use."""
        unused = self.units.unused()
        if self._rate.given and not self._rate.taken:
            unused.insert(0, "--rate was not used, since it has times of its own.")
        return self.source.notes + self._repairs + unused

    def report(self) -> None:
        """Warn of the ``notes``. Of those that hold for all takes in a file, only once."""
        for note in self.notes:
            text = f"{self.path if note in self._repairs else self._file}: {note}"
            if text not in self._reported:
                self._reported.add(text)
                warn(text)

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
        check_width(self.path, "target" if option == "--target" else "response", len(chosen))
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
        series = self.source.read(chosen)
        if (np.diff(series[0][0]) <= 0).any() and (takes := list(self.source.takes())):
            raise PPMPError(
                f"{self.path}: it holds {len(takes)} demonstrations. Name one, as in "
                f"{self.path.rstrip('/')}#{takes[0]}."
            )
        channel = self.assemble(chosen, series)
        if not len(channel.complete().time):
            raise PPMPError(f'{self.path}: no row has every value of "{choice}".')
        return channel

    def width(self, choice: str, poses: bool) -> int:
        """How many columns ``channel`` would give."""
        return sum(len(self._match(word, "", poses)) for word in choice.split(","))

    def assemble(self, chosen: Sequence[int], series: Sequence[Series]) -> Channel:
        """In SI, in order of time, and at the first column's times."""
        try:
            spread = spread_out(series, self._rate, self.note)
            ordered = [in_order(*each, self.note) for each in spread]
        except PPMPError as error:
            raise PPMPError(f"{self.path}: {error}") from None
        time, columns = ordered[0][0], []
        for index, (own, values) in zip(chosen, ordered, strict=True):
            if not np.array_equal(own, time):
                # The last value at or before each time, so that nothing comes from the future.
                values = np.append(np.nan, values)[np.searchsorted(own, time, side="right")]
            columns.append(values * self.units.scale(index))
        has_unit = all(map(self.units.of, chosen))
        return Channel(tuple(map(self._label, chosen)), time, np.column_stack(columns), has_unit)

    def note(self, text: str) -> None:
        add_note(self._repairs, text)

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
            held = list(names.channels(columns))
            if not held:
                raise PPMPError(self.emptiness())
            if len(held) > _MAX_LISTED:
                held[_MAX_LISTED:] = [f"and {len(held) - _MAX_LISTED} more (see ppmp inspect)"]
            raise PPMPError(
                f'{self.path}: no channel "{word.strip()}". '
                f"It has: {', '.join(held)}. Choose one with {option}."
            )
        found = Counter(names.key(columns[index].name) for index in ways[0])
        if repeated := [name for name, count in found.items() if count > 1]:
            raise PPMPError(
                f'{self.path}: more than one column is named "{repeated[0]}". Rename one.'
            )
        if len(found) == 3 and (fourth := f"{next(iter(found))[:-1]}w") in self._keys:
            self.note(f"{fourth} was left out. For a quaternion, list all four columns.")
        return ways[0]

    def emptiness(self) -> str:
        """Why a recording without columns is of no use."""
        others = f", only {', '.join(self.source.others)}" if self.source.others else ""
        return f"{self.path}: this {self.source.kind} holds no channel of numbers{others}."

    def _label(self, index: int) -> str:
        return self.source.columns[index].label or self.source.columns[index].name


def read_columns(path: str, choices: Mapping[str, str]) -> list[Array]:
    """Points, row for row, from a table that need have no time. ``choices`` is by option."""
    recording = Recording(path, rate=1.0)
    return [
        recording.channel(choice, option, like=tuple("xyz")).values
        for option, choice in choices.items()
    ]
