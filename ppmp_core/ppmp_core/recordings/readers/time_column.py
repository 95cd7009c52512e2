"""Which column of a table is its time, and in what unit."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ppmp_core.arrays import Array
from ppmp_core.recordings.names import key
from ppmp_core.recordings.readers.source import TIMES, NoTime, Rate, add_note
from ppmp_core.recordings.readers.table import Sheet, date, number

TIME_NAMES = (
    *("field_header_stamp", "time", "t", "timestamp", "time_stamp"),
    *("stamp", "seconds", "secs", "sec"),
)
NANOSECOND_NAMES = ("nanosec", "nsec", "nsecs")
FRAME_NAMES = ("frame", "frame_number", "sample")

_TIMELY = re.compile(
    r"(^|_)([a-z]*time|[a-z]*stamps?|times|elapsed|clock|epoch|date|ts|secs?|seconds|millis|micros"
    r"|nanosec|nsecs?)(_|$)|^t_(?![xyzw]$)"
)
_RATES = (
    re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:hz|fps)\b", re.I),
    re.compile(
        r"(?<![a-z])(?:(?:frame|sample)?rate|frequency|fps)(?:\W|hz){1,9}?(\d+(?:\.\d+)?)", re.I
    ),
)


class Clock:
    """``columns`` are those that tell the time or count the frames, and so are no channels."""

    def __init__(self, sheet: Sheet, rate: Rate) -> None:
        self._sheet, self._rate, keys = sheet, rate, sheet.keys
        self._stamps = [keys.index(name) for name in TIME_NAMES if name in keys]
        if self._stamps:
            self._stamps += [keys.index(name) for name in NANOSECOND_NAMES if name in keys]
        else:
            self._stamps = self._rising([i for i in range(len(keys)) if self._is_timely(i)])
        self._frames = [keys.index(name) for name in FRAME_NAMES if name in keys]
        self._frames = [index for index in self._frames if number(sheet.first[index]) is not None]
        self.columns = self._stamps + self._frames
        above = "\n".join(sheet.table.lines[: sheet.start])
        stated = [found for each in _RATES for found in each.findall(above)]
        if rate.given is None and stated and not self._stamps:
            self._rate = Rate(float(stated[0].replace(",", ".")) or None)
            self._note(f"took its rate as {stated[0]} Hz, from the lines above the numbers.")

    def seconds(self, rows: NDArray[np.intp]) -> Array:
        """Of the rows with these numbers, which are evenly spaced if the table has no time."""
        if self._stamps:
            return self._from_stamps(self._stamped[rows])
        if not self._rate.given:
            raise NoTime(
                f'{self._sheet.table.path}: no "time" column, in seconds. It has: '
                f"{', '.join(self._sheet.header)}. For evenly spaced rows, give their --rate."
            )
        return (self._counted[rows] if self._frames else np.arange(len(rows))) / self._rate.take()

    @cached_property
    def _counted(self) -> Array:
        return self._sheet.numbers(self._frames[:1])[:, 0]

    def _words(self, index: int) -> str:
        return key(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", self._sheet.columns[index].name))

    def _is_timely(self, index: int) -> bool:
        return bool(_TIMELY.search(self._words(index)))

    def _rising(self, candidates: Sequence[int]) -> list[int]:
        """Those that mostly rise; and after them, any nanoseconds that go with their seconds."""
        found, parts = [], [i for i in candidates if self._last_word(i) in NANOSECOND_NAMES]
        whole = [i for i in candidates if self._last_word(i) in ("sec", "secs")]
        if parts and whole:
            return [whole[0], parts[0]]
        for index in candidates:
            cells = [cell for (cell,) in self._sheet.texts([index])]
            values = np.array([date(c) if (n := number(c)) is None else n for c in cells], float)
            found += [index] * bool((np.diff(values) > 0).sum() > 4 * (np.diff(values) < 0).sum())
        if len(found) > 1:
            names = ", ".join(self._sheet.header[index] for index in found)
            self._note(f'{names} may each be the time. To choose one, name it "time".')
        return found

    def _last_word(self, index: int) -> str:
        return self._words(index).rpartition("_")[2]

    @cached_property
    def _stamped(self) -> Array:
        return self._sheet.numbers(self._stamps, dates=True)

    def _from_stamps(self, stamps: Array) -> Array:
        """By the first of the time columns that was filled in, and that does not count rows."""
        counts = (np.diff(stamps, axis=0) == 1).all(axis=0) & (len(stamps) > 2)
        chosen = int(np.argmax(2 * np.nan_to_num(stamps).any(axis=0) - counts))
        time, index = stamps[:, chosen], self._stamps[chosen]
        word, unit = self._last_word(index), self._sheet.columns[index].unit.lower()
        if word.startswith("sec") and self._last_word(self._stamps[-1]) in NANOSECOND_NAMES:
            return time + 1e-9 * stamps[:, -1]
        if not unit and self._words(index) not in TIME_NAMES:
            unit = next((each for each in self._words(index).split("_") if each in TIMES), "")
        return self._in_seconds(time, unit, "field" in self._words(index), bool(counts[chosen]))

    def _in_seconds(self, time: Array, unit: str, in_message: bool, counts: bool) -> Array:
        known = time[np.isfinite(time)]
        if unit in TIMES or not len(known):
            return time * TIMES.get(unit, 1.0)
        steps = np.abs(np.diff(known))
        step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
        for per_second in (1e9, 1e6, 1e3):  # only stamps since 1970 are so large
            if 5e8 < known[0] / per_second < 5e9 and 1e-5 < step / per_second < 100:
                return time / per_second
        if counts and self._rate.given:
            return time / self._rate.take()
        if unit not in ("", "si", "utc", "unix", "epoch"):
            raise NoTime(
                f'{self._sheet.table.path}: its time is in "{unit}". '
                "Use s, ms or ns; for frames, give --rate."
            )
        if (step < 2 and not counts) or (unit == "si" and not in_message and step < 1e4):
            return time
        guess = "ns" if step >= 2e5 else "µs" if step >= 500 else "ms" if step >= 2 else "s"
        if unit != "si":
            self._note(
                f"the time has no unit and steps by {step:g}, so it was read as {guess}. If it is "
                'not, name the unit, as in "time [ms]"; for a count of frames, give --rate.'
            )
        return time * TIMES[guess]

    def _note(self, text: str) -> None:
        add_note(self._sheet.table.notes, text)
