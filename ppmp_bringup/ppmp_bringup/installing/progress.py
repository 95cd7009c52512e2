"""Run one set-up step, showing that it is alive, and its output if it fails."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path


class SetupError(Exception):
    """The set-up cannot go on; the message says why."""


def run_step(
    title: str, command: Sequence[str | Path], variables: Mapping[str, str] | None = None
) -> None:
    terminal = sys.stderr.isatty()
    start = time.monotonic()
    _show(f"{title} ...", final=not terminal)
    with tempfile.NamedTemporaryFile() as log:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=variables
        ) as process:
            while process.poll() is None:
                try:
                    process.wait(0.5 if terminal else 15)
                except subprocess.TimeoutExpired:
                    elapsed = time.monotonic() - start
                    _show(f"{title} [{elapsed:.0f} s] {_tail(log.name, 1)}", final=not terminal)
        if process.returncode != 0:
            _show(f"{title}: failed", final=True)
            raise SetupError(f"{Path(command[0]).name} ended with:\n{_tail(log.name, 25)}")
    _show(f"{title}: done in {time.monotonic() - start:.0f} s", final=True)


def _tail(path: str, count: int) -> str:
    return "\n".join(Path(path).read_text(errors="replace").strip().splitlines()[-count:])


def _show(line: str, final: bool) -> None:
    clear = "\r\033[K" if sys.stderr.isatty() else ""
    width = shutil.get_terminal_size().columns - 1
    print(clear + f"ppmp: {line}"[:width], end="\n" if final else "", file=sys.stderr, flush=True)
