"""What a command says besides its result. It all goes to standard error."""

import math
import shutil
import sys
import time
from typing import Self


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def warn(text: str) -> None:
    note(f"ppmp: warning: {printable(text)}")


def training_bar(done: int, total: int, best: float, status: str) -> str:
    filled = 20 * done // total
    return f"[{'#' * filled:<20}] {done}/{total}  best clean cost {best:.4g}  {status}"


class ProgressLine:
    """One line rewritten in place on a terminal; a line a second in a log."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._shown_at = -math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def interrupt(self, text: str) -> None:
        """Say something that stays."""
        note(f"\r\033[K{text}" if self._terminal else text)

    def show(self, text: str) -> None:
        if time.monotonic() - self._shown_at < (0.1 if self._terminal else 1.0):
            return
        self._shown_at = time.monotonic()
        if self._terminal:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r\033[K{text[:width]}", end="", file=sys.stderr, flush=True)
        else:
            note(text)
