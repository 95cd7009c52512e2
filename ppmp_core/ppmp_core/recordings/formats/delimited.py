"""CSV and TSV with one row of names: plain ones, PlotJuggler's and those of `rostopic echo -p`."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.recordings.formats.source import TIMES, UNITS, Column, Series, Source
from ppmp_core.recordings.formats.table import SEPARATORS, Table, number, trimmed
from ppmp_core.recordings.names import key

TIME_NAMES = (
    "field_header_stamp",
    "time",
    "t",
    "timestamp",
    "time_stamp",
    "stamp",
    "seconds",
    "secs",
    "sec",
)
NANOSECOND_NAMES = ("nanosec", "nsec", "nsecs")
FRAME_NAMES = ("frame", "frame_number", "sample")

_OPENING = 200  # lines in which the header is looked for
_BRACKETED = re.compile(r"(.+?)[\s_]*[\[(]\s*([^\W\d][^\[\]()]*?|°)\s*[\])]")
_SUFFIXED = re.compile(r"(.+?)[\s_/]+(mm|cm|deg|rad|ms|us|ns)|(.*[xyz])_(m)|(time|t)_(s|sec)", re.I)
_RATES = (
    re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:hz|fps)\b", re.I),
    re.compile(
        r"(?<![a-z])(?:(?:frame|sample)?rate|frequency|fps)(?:\W|hz){1,9}?(\d+(?:\.\d+)?)", re.I
    ),
)


def read_delimited(path: str, lines: Sequence[str], rate: float | None) -> Source:
    for separator in SEPARATORS:
        table = Table(path, lines, separator)
        header, units, start = _find_header(table)
        if len(header) > 1:
            return _source(table, header, units, start, rate)
    raise PPMPError(
        f"{path}: found no header with rows of numbers below it. "
        "Expected a CSV file that starts like: time,giver_x,giver_y,giver_z"
    )


def _find_header(table: Table) -> tuple[list[str], list[str], int]:
    """The names, any row of units, and the first row of numbers: the widest words above that."""
    header: list[str] = []
    units: list[str] = []
    for index, cells in table.rows(0, _OPENING):
        values = [number(cell) for cell in cells]
        count = sum(value is not None and not math.isnan(value) for value in values)
        bare = [cell.strip("[]()").lower() for cell in cells]
        if count >= 2 or (count and None not in values):
            if header and len(cells) >= len(header):
                return header, units, index
        elif header and _are_units(bare):
            units = bare
        elif _is_better_header(cells, header):
            header, units = trimmed(cells), []
    return [], [], 0


def _is_better_header(cells: Sequence[str], header: Sequence[str]) -> bool:
    """A wider row is; so is one that names a time, and one as wide as a comment above it."""
    width, before = sum(map(bool, cells)), sum(map(bool, header))
    after_comment = width == before and header[0].startswith("#") and not cells[0].startswith("#")
    return width > before or after_comment or (width > 1 and _has_time(cells))


def _are_units(cells: Sequence[str]) -> bool:
    """Some may be unknown here, such as a force's."""
    unknown = [cell for cell in cells if cell not in UNITS]
    short = all(len(cell) <= 5 for cell in unknown)
    return len(unknown) < len(cells) and short and not _has_time(unknown)


def _has_time(cells: Sequence[str]) -> bool:
    return any(key(_column(cell).name) in TIME_NAMES for cell in cells)


def _source(
    table: Table, header: list[str], units: list[str], start: int, rate: float | None
) -> Source:
    columns = [_column(name.lstrip("#% ")) for name in header]
    for index, unit in enumerate(units[: len(columns)]):
        columns[index] = Column(columns[index].name, unit or columns[index].unit)
    keys = [key(column.name) for column in columns]
    first = next(table.rows(start))[1]
    lower = [name.lower() for name in header]
    kind = "PlotJuggler CSV" if "__time" in lower else "rostopic CSV" if "%time" in lower else "CSV"
    if kind != "CSV":
        columns = [_in_ros(column, dict(zip(lower, first, strict=False))) for column in columns]

    clocks = [keys.index(name) for name in TIME_NAMES if name in keys]
    clocks += [keys.index(name) for name in NANOSECOND_NAMES if name in keys and clocks]
    frames = [keys.index(name) for name in FRAME_NAMES if name in keys]
    stated = [found for each in _RATES for found in each.findall("\n".join(table.lines[:start]))]
    if rate is None and stated and not clocks:
        rate = float(stated[0].replace(",", ".")) or None
        table.notes.append(f"took its rate as {stated[0]} Hz, from the lines above the numbers.")
    data = [
        index
        for index, column in enumerate(columns)
        if column.name and index not in clocks + frames
        if not (kind != "CSV" and re.search(r"_header_|^field_name\d", keys[index]))
    ]

    def numbers(chosen: Sequence[int], dates: bool = False) -> Array:
        named = {index: header[index] for index in chosen}
        values = table.numbers(named, start, None, header, _date if dates else lambda cell: None)
        return values[:, [list(named).index(index) for index in chosen]]

    def time(count: int) -> Array:
        if clocks:
            stamps = numbers(clocks, dates=True)
            return _seconds(table, stamps, [columns[index] for index in clocks], rate)
        if not rate:
            raise PPMPError(
                f'{table.path}: no "time" column, in seconds. It has: {", ".join(header)}. '
                "For evenly spaced rows, give their --rate."
            )
        return (numbers(frames[:1])[:, 0] if frames else np.arange(count)) / rate

    def read(chosen: Sequence[int]) -> list[Series]:
        values = numbers([data[index] for index in chosen])
        stamps = time(len(values))
        if kind == "PlotJuggler CSV":  # a row holds one topic's message, and blanks for the others
            return [(stamps[~np.isnan(each)], each[~np.isnan(each)]) for each in values.T]
        return [(stamps, each) for each in values.T]

    return Source(kind, [columns[index] for index in data], read, table.notes)


def _column(name: str) -> Column:
    if match := _BRACKETED.fullmatch(name) or _SUFFIXED.fullmatch(name):
        return Column(*[part for part in match.groups() if part][:2])
    return Column(name)


def _in_ros(column: Column, first_row: dict[str, str]) -> Column:
    """ROS is in SI, and a JointState's positions go by their joints' names."""
    joint = re.fullmatch(r"(?i)field\.position(\d+)|.*/([^/]+)/position", column.name)
    label = joint and (joint[2] or first_row.get(f"field.name{joint[1]}"))
    return Column(column.name, "SI", label or "")


def _date(cell: str) -> float | None:
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _seconds(table: Table, stamps: Array, columns: Sequence[Column], rate: float | None) -> Array:
    """From the first of the time columns that was filled in, and that does not just count rows."""
    counts = (np.diff(stamps, axis=0) == 1).all(axis=0) & (len(stamps) > 2)
    filled = np.nan_to_num(stamps).any(axis=0)
    chosen = int(np.argmax(2 * filled - counts))
    time, name, unit = stamps[:, chosen], key(columns[chosen].name), columns[chosen].unit.lower()
    if name.startswith("sec") and key(columns[-1].name) in NANOSECOND_NAMES:
        return time + 1e-9 * stamps[:, -1]
    known = time[np.isfinite(time)]
    if unit in TIMES or not len(known):
        return time * TIMES.get(unit, 1.0)
    step = float(np.median(np.abs(np.diff(known)))) if len(known) > 1 else 0.0
    for per_second in (1e9, 1e6, 1e3):  # only stamps since 1970 are so large
        if known[0] > 1e8 * per_second and 1e-5 < step / per_second < 100:
            return time / per_second
    if counts[chosen] and rate:
        return time / rate
    if unit not in ("", "si", "utc", "unix", "epoch"):
        raise PPMPError(
            f'{table.path}: its time is in "{unit}". Use s, ms or ns; for frames, give --rate.'
        )
    if (step < 2 and not counts[chosen]) or (unit == "si" and "field" not in name and step < 1e4):
        return time
    guess = "ns" if step >= 2e5 else "µs" if step >= 500 else "ms" if step >= 2 else "s"
    note = (
        f"the time has no unit and steps by {step:g}, so it was read as {guess}. "
        'If it is not, name the unit, as in "time [ms]"; for a count of frames, give --rate.'
    )
    if unit != "si" and note not in table.notes:
        table.notes.append(note)
    return time * TIMES[guess]
