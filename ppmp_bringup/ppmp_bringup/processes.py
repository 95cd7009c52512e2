"""Runs nodes as child processes that never outlive their parent."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import yaml

from ppmp_bringup.graph import NodeSpec

GRACE = 5.0
"""A node gets this long [s] to stop by itself before it is killed."""

_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class Child:
    name: str
    process: subprocess.Popen[bytes]
    log: Path

    def obituary(self) -> str:
        """How it ended, and its last words."""
        code = self.process.returncode
        how = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
        last = self.log.read_text(errors="replace").strip().splitlines()[-10:]
        return "\n  ".join([f"the {self.name} node {how}.", *last])


@contextmanager
def running(nodes: Sequence[NodeSpec], folder: Path) -> Iterator[list[Child]]:
    """Start the nodes, with their parameters and logs in ``folder``; stop them on the way out."""
    children: list[Child] = []
    try:
        for node in nodes:
            children.append(_start(node, folder))
        yield children
    finally:
        for child in children:
            child.process.terminate()
        deadline = time.monotonic() + GRACE
        for child in children:
            try:
                child.process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                child.process.kill()
                child.process.wait()


def _start(node: NodeSpec, folder: Path) -> Child:
    parameters, log = folder / f"{node.name}.yaml", folder / f"{node.name}.log"
    document = {"/**": {"ros__parameters": node.parameters}}
    parameters.write_text(yaml.dump(document, Dumper=_Dumper))
    command = [sys.executable, "-P", "-m", f"{node.package}.{node.executable}", "--ros-args"]
    command += ["-r", f"__node:={node.name}", "--params-file", str(parameters)]
    command += ["--disable-external-lib-logs"]
    parent, libc = os.getpid(), ctypes.CDLL(None)

    def die_with_parent() -> None:
        libc.prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
        if os.getppid() != parent:
            os._exit(1)

    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,  # Ctrl-C reaches the parent alone, which then stops them
            preexec_fn=die_with_parent,
        )
    return Child(node.name, process, log)


class _Dumper(yaml.SafeDumper):
    """Quotes all text, since rcl reads a bare y, n or 1e3 as another type; and has no aliases."""

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)
