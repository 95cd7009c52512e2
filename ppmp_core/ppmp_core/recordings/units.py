"""Each column's unit: its own, or else the one that the user gives for its kind."""

from collections.abc import Callable, Sequence

from ppmp_core.errors import PPMPError
from ppmp_core.recordings.names import has_axis, positions, without_unit
from ppmp_core.recordings.readers.source import ANGLES, LENGTHS, UNITS, Column


class Units:
    """A length is for points, and an angle for the rest."""

    def __init__(self, given: str, columns: Sequence[Column], note: Callable[[str], None]) -> None:
        self._given = given.lower().replace(" ", "").split(",") if given else []
        if not set(self._given) <= LENGTHS.keys() | ANGLES.keys():
            raise PPMPError(
                f'--unit takes m, cm, mm, rad or deg, or two as in mm,deg; not "{given}".'
            )
        names = [column.name for column in columns]
        self._columns, self._note, self._points = columns, note, positions(names)
        self._unitless = without_unit(names)
        self._needed = {self._fitting(i) for i, column in enumerate(columns) if not column.unit}
        self._read: set[int] = set()

    def of(self, index: int) -> str:
        own = self._columns[index].unit
        return self._users(index) or own or "SI" * (index in self._unitless)

    def scale(self, index: int) -> float:
        """From a column that is being read, to SI."""
        unit = self.of(index) or "si"
        self._read.add(index)
        if unit.lower() not in UNITS:
            self._note(
                f'"{unit}" is not a known unit of length or angle, so those values were not '
                "converted."
            )
        elif unit in ANGLES and self._users(index) and has_axis(name := self._columns[index].name):
            self._note(f"{name} is not an axis of a 3-D point, so it was read in {unit}.")
        elif self._columns[index].unit == "SI" and UNITS[unit.lower()] != 1:
            self._note(f"--unit {unit} was applied to values that are meant to be in SI already.")
        return UNITS.get(unit.lower(), 1.0)

    def unused(self) -> list[str]:
        """A note for each of the user's units that no column has taken."""
        taken, notes = set(map(self._users, self._read)), []
        for unit in (unit for unit in self._given if unit not in taken):
            kind = "point" if unit in LENGTHS else "angle"
            fitting = any((i in self._points) == (unit in LENGTHS) for i in self._read)
            why = f"each {kind} has a unit already" if fitting else f"no {kind} was read"
            notes.append(f"--unit {unit} was not used, since {why}.")
        return notes

    def _users(self, index: int) -> str:
        """ROS only presumes SI. So it takes the user's unit too, unless other columns need that."""
        own, unit = self._columns[index].unit, self._fitting(index)
        return unit if not own or (own == "SI" and unit not in self._needed) else ""

    def _fitting(self, index: int) -> str:
        column = self._columns[index]
        if not self._given or index in self._unitless:
            return ""
        lengths, angles = ([u for u in self._given if u in kind] for kind in (LENGTHS, ANGLES))
        if index in self._points:
            return next(iter(lengths), "")
        either = not column.label and (has_axis(column.name) or not self._points)
        return next(iter(angles or lengths * either), "")
