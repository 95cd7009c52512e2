"""The one exception that stands for a user's mistake, and the one warning."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_ISSUED: ContextVar[list[str]] = ContextVar("issued")


class PPMPError(ValueError):
    """Bad input. The message says where, what, and what to do; commands print it bare."""


class PPMPWarning(UserWarning):
    """Input was repaired, left out, or is doubtful. The work went on."""


def sentence(message: str) -> str:
    """With a capital and a full stop. A key or a name at its start keeps its case."""
    words = message.rstrip(".")
    named = set(words.partition(" ")[0]) & set("._")
    return f"{words if named else words[:1].upper() + words[1:]}."


def warn(text: str) -> None:
    """Issue a ``PPMPWarning`` at the user's own line."""
    _ISSUED.get([]).append(text)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("ppmp"):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, PPMPWarning, stacklevel=level)


@contextmanager
def collecting_warnings() -> Iterator[None]:
    token = _ISSUED.set(_ISSUED.get([]))
    try:
        yield
    finally:
        _ISSUED.reset(token)


def issued_warnings() -> tuple[str, ...]:
    """Their texts, since the outermost ``collecting_warnings`` began."""
    return tuple(_ISSUED.get([]))
