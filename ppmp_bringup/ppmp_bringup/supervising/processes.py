"""Runs nodes as child processes that never outlive their parent."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import yaml

from ppmp_bringup.graph import NodeSpec
from ppmp_bringup.tether import die_with_parent

GRACE = 5.0
"""A node gets this long [s] to stop by itself before it is killed."""


@dataclass
class Child:
    name: str
    process: subprocess.Popen[bytes]
    log: Path
    onlooker: bool
    _read: int = 0

    def warnings(self) -> list[str]:
        """Those that it has logged since the last call; of an onlooker, its news too."""
        with self.log.open("rb") as log:
            log.seek(self._read)
            news = log.read().rpartition(b"\n")[0]
        self._read += len(news)
        pattern = rf"^\[(?:WARN{'|INFO' * self.onlooker})\] \[.*?\] \[.*?\]: (.*)"
        return re.findall(pattern, news.decode(errors="replace"), re.M)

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
            children.append(start(node, folder))
        yield children
    finally:
        stop(children)


def stop(children: Sequence[Child]) -> None:
    for child in children:
        child.process.terminate()
    deadline = time.monotonic() + GRACE
    for child in children:
        try:
            child.process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            child.process.kill()
            child.process.wait()


def start(node: NodeSpec, folder: Path) -> Child:
    stem = node.label.replace("/", "-")
    parameters, log = folder / f"{stem}.yaml", folder / f"{stem}.log"
    document = {"/**": {"ros__parameters": node.parameters}}
    parameters.write_text(yaml.dump(document, Dumper=_Dumper))
    command = [sys.executable, "-P", "-m", node.module, "--ros-args"]
    names = {"__node": node.name, "__ns": node.namespace or "/"} | node.remappings
    command += [word for pair in names.items() for word in ("-r", ":=".join(pair))]
    command += ["--params-file", str(parameters), "--disable-external-lib-logs"]
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            env=os.environ | node.environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,  # Ctrl-C reaches the parent alone, which then stops them
            preexec_fn=partial(die_with_parent, os.getpid()),
        )
    return Child(node.label, process, log, node.onlooker)


class _Dumper(yaml.SafeDumper):
    """Quotes all text, since rcl reads a bare y, n or 1e3 as another type; and has no aliases."""

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)
