"""Set-up steps, which may overlap. Each leaves one line, and shows its output only if it fails."""

import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

_lock = threading.Lock()
_running: dict[str, float] = {}
"""When each step began, by its title."""


class SetupError(Exception):
    """The set-up cannot go on; the message says why."""


@contextmanager
def step(title: str) -> Iterator[None]:
    """On a terminal, one line counts the seconds of all steps that are under way."""
    began, ended, outcome = time.monotonic(), threading.Event(), "failed after"

    def count() -> None:
        while not ended.wait(0.25):
            _show()

    _running[title] = began
    threading.Thread(target=count, daemon=True).start()
    try:
        yield
        outcome = "done in"
    finally:
        ended.set()
        del _running[title]
        _show(f"ppmp: {title}: {outcome} {time.monotonic() - began:.0f} s\n")


def run(command: Sequence[str | Path], variables: Mapping[str, str] | None = None) -> None:
    ended = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=variables,
    )
    if ended.returncode in (-signal.SIGINT, 128 + signal.SIGINT):
        raise KeyboardInterrupt  # which Python gives to the main thread alone
    if ended.returncode:
        last = ended.stdout.decode(errors="replace").strip().splitlines()[-25:]
        raise SetupError("\n".join([f"{Path(command[0]).name} ended with:", *last]))


def _show(finished: str = "") -> None:
    with _lock:
        if sys.stderr.isatty():
            now, width = time.monotonic(), shutil.get_terminal_size().columns - 1
            steps = [f"{title} {now - began:.0f} s" for title, began in _running.copy().items()]
            finished = f"\r\033[K{finished}" + f"ppmp: {' | '.join(steps)}"[:width] * bool(steps)
        print(finished, end="", file=sys.stderr, flush=True)
