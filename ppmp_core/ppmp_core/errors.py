"""The one exception that stands for a user's mistake, and the one warning."""

import sys
import warnings
from types import FrameType


class PPMPError(ValueError):
    """Bad input. The message says where, what, and what to do; commands print it bare."""


class PPMPWarning(UserWarning):
    """Input was repaired, left out, or is doubtful. The work went on."""


def warn(text: str) -> None:
    """Issue a ``PPMPWarning`` at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("ppmp"):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, PPMPWarning, stacklevel=level)
