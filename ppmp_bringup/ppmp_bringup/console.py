"""What a command says besides its result. It all goes to standard error."""

import math
import shutil
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from ppmp_core.errors import PPMPWarning
from ppmp_core.io.invocation import as_typed

_CLEAR = "\r\033[K"


def printable(text: str) -> str:
    """With commands as the user types them, and no character that steers the terminal."""
    text = as_typed(text)
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


def note(text: str) -> None:
    print(as_typed(text), file=sys.stderr, flush=True)


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Every ``PPMPWarning`` is printed as one line, with no word of the code that it came from."""
    with warnings.catch_warnings():
        others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
            if category is PPMPWarning:
                note(f"{_CLEAR * sys.stderr.isatty()}ppmp: warning: {printable(str(message))}")
            else:
                others(message, category, *rest, **more)

        warnings.simplefilter("always", PPMPWarning)
        warnings.showwarning = show
        yield


def training_bar(done: int, total: int, best: float, status: str) -> str:
    filled = 20 * done // total
    cost = "" if math.isnan(best) else f"best noise-free cost {best:.4g}  "
    return f"[{'#' * filled:<20}] {done}/{total}  {cost}{status}"


class ProgressLine:
    """One line rewritten in place on a terminal or in a notebook; in a log, ever fewer lines.

    It says nothing for half a second, so short work stays silent.
    """

    def __init__(self, wanted: bool = True) -> None:
        self._in_place = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._began, self._shown = time.monotonic(), False
        self._due = self._began + 0.5 if wanted else math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._in_place and self._shown:
            print(_CLEAR, end="", file=sys.stderr, flush=True)

    def interrupt(self, text: str, bell: bool = False) -> None:
        """Say something that stays. The bell is for a user whose eyes are elsewhere."""
        note(_CLEAR * self._in_place + "\a" * (bell and sys.stderr.isatty()) + printable(text))

    def show(self, text: str) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + (0.1 if self._in_place else max(1.0, (now - self._began) / 20))
        self._shown, text = True, printable(text)
        if self._in_place:
            width = shutil.get_terminal_size().columns - 1
            print(_CLEAR + text[:width], end="", file=sys.stderr, flush=True)
        else:
            note(text)
