"""A user's recording: its time, and channels chosen by the names that the file gives them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.demonstration import Demonstration
from ppmp_core.errors import PPMPError
from ppmp_core.files import PathLike
from ppmp_core.table import read_table

TIME_NAMES = ("time", "t", "timestamp", "time_s", "stamp", "seconds")
UNITS = {"": 1.0, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "rad": 1.0, "deg": math.pi / 180}
UNITS |= {"°": math.pi / 180, "s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

_WITH_UNIT = re.compile(r"(.+?)\s*[\[(]\s*([^\W\d][^\[\]()]*?|°)\s*[\])]")


@dataclass(frozen=True, eq=False)
class Channel:
    """Columns that belong together; ``values`` is in SI, with NaN where a cell is missing."""

    names: tuple[str, ...]
    values: Array


class Recording:
    """One file. Columns are parsed only when chosen, so the others may hold anything."""

    def __init__(self, path: PathLike) -> None:
        self._table = read_table(path)
        self.path = self._table.path
        matches = [_WITH_UNIT.fullmatch(name) for name in self._table.names]
        pairs = list(zip(matches, self._table.names, strict=True))
        self._names = [match[1] if match else name for match, name in pairs]
        self._units = [match[2] if match else "" for match in matches]
        self._keys = [_key(name) for name in self._names]
        self.time = self._read_time()

    def channel(
        self, choice: str, option: str, like: Sequence[str] = (), poses: bool = False
    ) -> Channel:
        """Choose by a prefix, a column, or a comma-separated list of either.

        Args:
            choice: The user's words.
            option: The command-line option that they came from, for errors.
            like: Columns that this channel stands in for. It must have as many, and takes their
                order if it has the same names.
            poses: After a prefix's x, y and z, take its qx, qy, qz and qw if it has them.
        """
        columns = [
            column for part in choice.split(",") for column in self._match(part, option, poses)
        ]
        wanted = [_key(name) for name in like]
        if wanted and len(wanted) != len(columns):
            raise PPMPError(
                f'{self.path}: {option} "{choice}" gives {len(columns)} columns, '
                f"where {len(like)} are needed: {', '.join(like)}."
            )
        if sorted(wanted) == sorted(self._keys[column] for column in columns):
            columns.sort(key=lambda column: wanted.index(self._keys[column]))
        values = np.column_stack([self._values(column) for column in columns])
        if np.isnan(values).any(axis=1).all():
            raise PPMPError(f'{self.path}: no row has every value of "{choice}".')
        return Channel(tuple(self._names[column] for column in columns), values)

    def demonstration(self, target: Channel, response: Channel) -> Demonstration:
        """The rows in which both channels are complete."""
        complete = np.isfinite(np.hstack([target.values, response.values])).all(axis=1)
        return Demonstration(
            self.time[complete], target.values[complete], response.values[complete], self.path
        )

    def _match(self, choice: str, option: str, poses: bool) -> list[int]:
        with_unit = _WITH_UNIT.fullmatch(choice.strip())
        key = _key(with_unit[1] if with_unit else choice)
        numbered = re.compile(re.escape(key) + r"(_.+|\d+|[xyz])")
        for wanted in (
            [key],
            [f"{key}_{part}" for part in ("x", "y", "z", "qx", "qy", "qz", "qw") if poses],
            [f"{key}_{axis}" for axis in "xyz"],
            [f"{axis}_{key}" for axis in "xyz"],
            [name for name in self._keys if numbered.fullmatch(name)],
        ):
            if key and wanted and set(wanted) <= set(self._keys):
                return [self._column(name) for name in wanted]
        raise PPMPError(
            f'{self.path}: no channel "{choice.strip()}". It has: {", ".join(self._channels())}. '
            f"Choose one with {option}."
        )

    def _channels(self) -> list[str]:
        names = [name for name in self._names if name and _key(name) not in TIME_NAMES]
        prefixes = (re.sub(r"(?i)[\W_][xyz]$|^[xyz]_", "", name) for name in names)
        return list(dict.fromkeys(prefixes))

    def _column(self, key: str) -> int:
        if self._keys.count(key) > 1:
            raise PPMPError(f'{self.path}: more than one column is named "{key}". Rename one.')
        return self._keys.index(key)

    def _values(self, column: int) -> Array:
        unit = self._units[column].lower()
        if unit not in UNITS:
            raise PPMPError(
                f'{self.path}: column "{self._table.names[column]}" has an unknown unit. '
                f"Use one of {', '.join(filter(None, UNITS))}, or none for values in SI."
            )
        return self._table.numbers(column) * UNITS[unit]

    def _read_time(self) -> Array:
        name = next((name for name in TIME_NAMES if name in self._keys), None)
        if name is None:
            raise PPMPError(
                f'{self.path}: no "time" column, in seconds. It has: {", ".join(self._names)}.'
            )
        time = self._values(self._column(name))
        wrong = np.flatnonzero(~(np.diff(time, prepend=-np.inf) > 0))
        if len(wrong):
            raise PPMPError(
                f"{self.path}, line {self._table.rows[wrong[0]][0]}: the time is missing or not "
                "later than in the row before. Keep one take in a file, sorted by time."
            )
        return time


def _key(name: str) -> str:
    """A name without its letter case and its choice of word separator."""
    return re.sub(r"[\s._:/-]+", "_", name.strip().casefold())
