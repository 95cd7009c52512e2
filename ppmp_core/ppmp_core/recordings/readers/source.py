"""What every format is read into: named columns, whose numbers are read only when chosen."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError

LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "in": 0.0254, "ft": 0.3048}
LENGTHS |= {
    f"{prefix}met{end}": size
    for prefix, size in (("", 1.0), ("centi", 1e-2), ("milli", 1e-3))
    for end in ("er", "ers", "re", "res")
}
ANGLES = dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180) | dict.fromkeys(
    ("rad", "radians"), 1.0
)
TIMES = {
    name: size
    for names, size in (
        ("s sec secs second seconds", 1.0),
        ("ms msec millis milliseconds", 1e-3),
        ("us µs μs usec micros microseconds", 1e-6),
        ("ns nsec nanos nanosec nanoseconds", 1e-9),
        ("min minutes", 60.0),
    )
    for name in names.split()
}
UNITS = LENGTHS | ANGLES | TIMES | {"si": 1.0}
"""In SI, by their names in lower case."""

Series = tuple[Array, Array]
"""Times [s] in the file's order, and values in the column's unit, with NaN where one is missing."""

Rows = NDArray[np.intp]
Read = Callable[[Sequence[int]], list[Series]]
"""Takes indices of columns."""


class NoTime(PPMPError):
    """The rows can be read only at a given rate."""


@dataclass
class Rate:
    """The user's ``--rate`` [Hz]. A reader that goes by it says so, by calling ``take``."""

    given: float | None
    taken: bool = False

    def take(self) -> float:
        assert self.given
        self.taken = True
        return self.given


@dataclass(frozen=True)
class Column:
    """``label`` is the name to give a model, if that is not the column's: a joint's, for one."""

    name: str
    unit: str = ""
    label: str = ""


@dataclass(frozen=True)
class Source:
    """``others`` names what the file holds besides numbers.

    If it holds several takes, ``takes`` gives the ``read`` of each, by its label.
    """

    kind: str
    columns: Sequence[Column]
    read: Read
    notes: list[str] = field(default_factory=list)
    others: Sequence[str] = ()
    takes: Callable[[], Mapping[str, Read]] = dict


def add_note(notes: list[str], text: str) -> None:
    if text not in notes:
        notes.append(text)


def marker_columns(names: Iterable[str], unit: str) -> list[Column]:
    """x, y and z for each. Blank and repeated names are made distinct."""
    counts: Counter[str] = Counter()
    columns = []
    for number, name in enumerate(names, start=1):
        counts[name] += 1
        distinct = f"{name}#{counts[name]}" if counts[name] > 1 else name
        columns += [
            Column(f"{distinct if name else f'marker{number}'}_{axis}", unit) for axis in "xyz"
        ]
    return columns


def joined(path: str, kind: str, parts: Mapping[str, Source]) -> Source:
    """Each column's name starts with its part's."""
    places = [(name, index) for name, part in parts.items() for index in range(len(part.columns))]
    columns = [
        replace(c, name=f"{name}/{c.name}") for name, part in parts.items() for c in part.columns
    ]

    notes: list[str] = []

    def read(reads: Mapping[str, Read], chosen: Sequence[int]) -> list[Series]:
        series = [reads[places[index][0]]([places[index][1]])[0] for index in chosen]
        for name, part in parts.items():
            for note in part.notes:
                add_note(notes, f"in {name}, {note}")
        return series

    def takes() -> dict[str, Read]:
        own = {name: part.takes() for name, part in parts.items()}
        labels, *others = own.values()
        if any(each.keys() != labels.keys() for each in others):
            raise PPMPError(
                f"{path}: the joined files hold different demonstrations. Keep one demonstration "
                "in each file."
            )
        return {label: partial(read, {name: own[name][label] for name in own}) for label in labels}

    whole = partial(read, {name: part.read for name, part in parts.items()})
    return Source(kind, columns, whole, notes, takes=takes)
