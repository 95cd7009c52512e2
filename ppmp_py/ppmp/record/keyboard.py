"""Keys as they are pressed, and the signals that end a command."""

import os
import re
import select
import signal
import termios
import tty
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

QUIT = "q"


@contextmanager
def keyboard() -> Iterator[Callable[[], str]]:
    """Yields a call for the keys since the last one. Enter is a space, and Ctrl-C is ``QUIT``."""
    signals: list[str] = []
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            usual = signal.signal(number, lambda *received: signals.append(QUIT))
            stack.callback(signal.signal, number, usual)
        readable = not os.isatty(0) or _in_the_foreground()
        if readable and os.isatty(0):
            stack.callback(_restore, termios.tcgetattr(0))
            tty.setcbreak(0)

        def pressed() -> str:
            text = ""
            with suppress(OSError):  # the terminal may be gone
                if readable and select.select([0], [], [], 0)[0]:
                    text = os.read(0, 64).decode(errors="ignore").lower()
            text = re.sub(r"\x1b[\[o]?[\d;]*.?", "", text)  # an arrow is sent as letters
            return (text.strip() or " " * bool(text)) + "".join(signals)

        yield pressed


def _in_the_foreground() -> bool:
    """In the background, touching the terminal would stop this process."""
    try:
        return os.tcgetpgrp(0) == os.getpgrp()
    except OSError:  # it is not ours to be stopped by
        return True


def _restore(mode: list[object]) -> None:
    with suppress(termios.error):
        termios.tcsetattr(0, termios.TCSADRAIN, mode)  # type: ignore[arg-type]
