"""Delimited text as people save it: any separator, decimal commas, title and blank rows."""

import csv
import io
import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.files import PathLike, read_text

_SEPARATORS = ("\t", ";", ",", "|", " ")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?")

Row = tuple[int, list[str]]
"""A line number, and that line's cells."""


@dataclass(frozen=True)
class Table:
    """The names in a file's header, and the rows below it, still as text."""

    path: str
    names: tuple[str, ...]
    rows: list[Row]

    def numbers(self, column: int) -> Array:
        """One column's values, with NaN where a cell is blank or marked as missing."""
        values = np.empty(len(self.rows))
        marks: set[str] = set()
        for index, (line, cells) in enumerate(self.rows):
            value = _number(cells[column])
            marks.update(mark for mark in ".," if mark in cells[column])
            if value is None or math.isinf(value) or len(marks) > 1:
                problem = "mixes decimal points and commas" if value else "is not a number"
                raise PPMPError(
                    f'{self.path}, line {line}: "{cells[column]}" in column '
                    f'"{self.names[column]}" {problem}.'
                )
            values[index] = value
        return values


def read_table(path: PathLike) -> Table:
    """The header is the last of the widest rows of words above the first row of numbers."""
    text = read_text(path)
    if not text.strip():
        raise PPMPError(f"{path}: the file is empty.")
    opening = "\n".join(text.split("\n", 200)[:200])
    widths = {mark: len(_split_header(_rows(path, opening, mark))[0]) for mark in _SEPARATORS}
    separator = next((mark for mark in _SEPARATORS if widths[mark] > 1), None)
    if separator is None:
        raise PPMPError(
            f"{path}: found no header with rows of numbers below it. "
            "Expected a CSV file that starts like: time,giver_x,giver_y,giver_z"
        )
    names, rows = _split_header(_rows(path, text, separator))
    rows = [row for row in rows if not row[1][0].startswith("#") and _trimmed(row[1]) != names]
    for line, cells in rows:
        if len(cells) < len(names) or any(cells[len(names) :]):
            raise PPMPError(
                f"{path}, line {line}: it has {len(cells)} cells, and the header has {len(names)}."
            )
    return Table(str(path), (names[0].lstrip("#% "), *names[1:]), rows)


def _rows(path: PathLike, text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [_clean(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise PPMPError(f"{path}, line {reader.line_num}: {error}.") from None
    return [row for row in rows if any(row[1])]


def _clean(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell).strip().strip("\ufeff\u200b")


def _split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    header: list[str] = []
    for index, (_, cells) in enumerate(rows):
        values = [_number(cell) for cell in cells]
        numbers = sum(value is not None and not math.isnan(value) for value in values)
        if numbers >= 2 or (numbers and None not in values):
            if header and len(cells) >= len(header):
                return header, rows[index:]
        elif sum(map(bool, cells)) > sum(map(bool, header)) or _names_time(cells):
            header = _trimmed(cells)
    return [], []


def _names_time(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cell.lower() == "time" for cell in cells)


def _trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells that a trailing separator leaves."""
    return cells[: max(index for index, cell in enumerate(cells) if cell) + 1]


def _number(cell: str) -> float | None:
    text = cell.lower().replace("\u2212", "-")
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return math.nan if text in _MISSING else None
