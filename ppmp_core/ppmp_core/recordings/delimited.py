"""CSV and TSV with one row of names: plain ones, PlotJuggler's and those of `rostopic echo -p`."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.recordings.names import key
from ppmp_core.recordings.source import TIMES, UNITS, Column, Series, Source
from ppmp_core.recordings.table import SEPARATORS, Table, number, trimmed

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
_RATE = re.compile(
    r"(?:rate|frequency|fps)\D{0,12}?(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?)\s*(?:hz|fps)\b", re.I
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
        elif header and all(not cell or cell in UNITS for cell in bare):
            units = bare
        elif sum(map(bool, cells)) > sum(map(bool, header)) or (len(cells) > 1 and "time" in bare):
            header, units = trimmed(cells), []
    return [], [], 0


def _source(
    table: Table, header: list[str], units: list[str], start: int, rate: float | None
) -> Source:
    columns = [_column(name.lstrip("#% ")) for name in header]
    for index, unit in enumerate(units[: len(columns)]):
        columns[index] = Column(columns[index].name, unit or columns[index].unit)
    keys = [key(column.name) for column in columns]
    first = next(table.rows(start))[1]
    kind = {"__time": "PlotJuggler CSV", "%time": "rostopic CSV"}.get(header[0], "CSV")
    if kind != "CSV":
        columns = [_in_ros(column, dict(zip(header, first, strict=False))) for column in columns]

    clocks = [keys.index(name) for name in TIME_NAMES if name in keys]
    clocks += [keys.index(name) for name in NANOSECOND_NAMES if name in keys and clocks]
    frames = [keys.index(name) for name in FRAME_NAMES if name in keys]
    if rate is None and (stated := _RATE.search("\n".join(table.lines[:start]))):
        rate = float((stated[1] or stated[2]).replace(",", ".")) or None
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
            return _seconds(
                numbers(clocks, dates=True), [columns[index] for index in clocks], table.notes
            )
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
    joint = re.fullmatch(r"field\.position(\d+)|.*/([^/]+)/position", column.name)
    label = joint and (joint[2] or first_row.get(f"field.name{joint[1]}"))
    return Column(column.name, "SI", label or "")


def _date(cell: str) -> float | None:
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _seconds(stamps: Array, columns: Sequence[Column], notes: list[str]) -> Array:
    """From the first of the time columns that was filled in."""
    chosen = int(np.argmax(np.nan_to_num(stamps).any(axis=0)))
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
    if step < 2 or (unit == "si" and "field" not in name and step < 1e4):
        return time
    guess = "ns" if step >= 2e5 else "µs" if step >= 500 else "ms"
    note = (
        f"the time has no unit and steps by {step:g}, so it was read as {guess}. "
        'If it is not, write "time [s]".'
    )
    if unit != "si" and note not in notes:
        notes.append(note)
    return time * TIMES[guess]
