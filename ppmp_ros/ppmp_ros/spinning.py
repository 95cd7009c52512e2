"""How a node's process ends."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ppmp_core.base.errors import PPMPError


@contextmanager
def node_process() -> Iterator[list[int]]:
    """Yields a list that SIGINT and SIGTERM are added to, so that they cut no callback short.

    A user's mistake ends the process with its message and no traceback.
    """
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, frame: signals.append(received))
    sys.setswitchinterval(0.0005)  # by default, a 2 ms loop could wait 5 ms for the interpreter
    try:
        yield signals
    except PPMPError as error:
        sys.exit(f"error: {error}")
