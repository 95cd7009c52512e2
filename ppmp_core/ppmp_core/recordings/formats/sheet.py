"""A table with its header: which column is called what, and how its cells are read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from ppmp_core.base.arrays import Array
from ppmp_core.recordings.formats.source import Column
from ppmp_core.recordings.formats.table import Table
from ppmp_core.recordings.names import key

_BRACKETED = re.compile(r"(.+?)[\s_]*[\[(]\s*([^\W\d][^\[\]()]*?|°)\s*[\])]")
_SUFFIXED = re.compile(r"(.+?)[\s_/]+(mm|cm|deg|rad|ms|us|ns)|(.*[xyz])_(m)|(time|t)_(s|sec)", re.I)


@dataclass(frozen=True)
class Sheet:
    """``start`` is the line of the first row of numbers, and ``first`` has its cells."""

    table: Table
    header: list[str]
    columns: list[Column]
    start: int
    first: list[str]

    @property
    def keys(self) -> list[str]:
        return [key(column.name) for column in self.columns]

    def numbers(self, chosen: Sequence[int], dates: bool = False) -> Array:
        named = {index: self.header[index] for index in chosen}
        parse = date if dates else lambda cell: None
        values = self.table.numbers(named, self.start, None, self.header, parse)
        places = {index: place for place, index in enumerate(named)}
        return values[:, [places[index] for index in chosen]]

    def texts(self, chosen: Sequence[int]) -> list[tuple[str, ...]]:
        return self.table.texts(chosen, self.start, self.header)


def column_named(name: str) -> Column:
    """With the unit that the name ends in, if any."""
    if match := _BRACKETED.fullmatch(name) or _SUFFIXED.fullmatch(name):
        return Column(*[part for part in match.groups() if part][:2])
    return Column(name)


def date(cell: str) -> float | None:
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
