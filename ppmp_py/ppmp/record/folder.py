"""The folder of takes. No file in it is ever replaced or deleted."""

import errno
import os
import re
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path

from ppmp_core.errors import PPMPError
from ppmp_core.io.files import write_csv

DROPPED = "dropped"


class DemonstrationFolder:
    """``takes`` are those that it has put there, and not dropped."""

    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)
        self.takes: list[Path] = []

    def put(self, names: Sequence[str], rows: Iterable[Sequence[float]]) -> Path:
        draft = self._folder / f".{uuid.uuid4().hex}.partial"
        write_csv(draft, names, rows)
        self.takes.append(self._move(draft, self._folder, self._last_number() + 1))
        return self.takes[-1]

    def drop(self) -> Path:
        """Move the last one aside, where ``fit`` does not look."""
        take = self.takes.pop()
        return self._move(take, self._folder / DROPPED, int(take.stem.removeprefix("take")))

    def _last_number(self) -> int:
        paths = (*self._folder.glob("take*"), *self._folder.glob(f"{DROPPED}/take*"))
        numbers = (re.fullmatch(r"take([0-9]{1,9})\.csv", path.name) for path in paths)
        return max((int(each[1]) for each in numbers if each), default=0)

    def _move(self, file: Path, folder: Path, number: int) -> Path:
        """To the first free name from that number on."""
        try:
            folder.mkdir(exist_ok=True)
            while not _claimed(file, place := folder / f"take{number:03}.csv"):
                number += 1
            file.unlink(missing_ok=True)
        except OSError as error:
            raise PPMPError(f"{file}: cannot move it into {folder}: {error.strerror}.") from None
        return place


def _claimed(file: Path, place: Path) -> bool:
    try:
        os.link(file, place)  # unlike a rename, it fails if the name is taken
    except OSError as error:
        if error.errno == errno.EEXIST or os.path.lexists(place):
            return False
        file.rename(place)  # a memory stick has no links
    return True
