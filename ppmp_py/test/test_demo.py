"""The live graph: separate processes over DDS. Tests wait for events, never for a time."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

import numpy as np
import pytest

PATIENCE = 120.0


@contextmanager
def demo(*arguments):
    """Yields the running command and its nodes' process ids, once the robot follows a target."""
    command = [sys.executable, "-P", "-m", "ppmp", "demo", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            assert any("robot" in line and "°" in line for line in process.stderr)
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
            yield process, [int(pid) for pid in children.split()]
        finally:
            process.terminate()


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def bound_addresses(pid):
    inodes = {os.readlink(link)[8:-1] for link in Path(f"/proc/{pid}/fd").iterdir()}
    tables = [Path(f"/proc/net/{name}").read_text() for name in ("udp", "udp6", "tcp", "tcp6")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    return {row[1].split(":")[0] for row in rows if row[9] in inodes}


def test_the_hand_reaches_the_glove_through_four_processes_on_loopback(
    read_trace, read_report, tmp_path
):
    with demo("handover", "--seconds", 7, "--out", tmp_path, "--json") as (process, nodes):
        assert len(nodes) == 4
        assert set().union(*map(bound_addresses, nodes)) == {"0100007F"}
        output, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    assert len(json.loads(output)["outcomes"]) == 2
    _, glove, hand = read_trace(tmp_path / "trace.csv")
    assert np.linalg.norm(glove - hand, axis=1).min() < 0.1
    assert not any(map(alive, nodes))
    pictures = read_report(tmp_path / "report.html").pictures
    assert {"Phase planes", "Paths", "Coupling", "Delays"} < pictures.keys()
    assert pictures["Animation"].n_frames > 30


def test_a_node_that_stalls_slows_the_whole_simulation_which_says_so():
    with demo("handover", "--seconds", 600, "--json") as (process, nodes):
        for node in (nodes[0], nodes[3]):  # the simulator, and the bridge
            os.kill(node, signal.SIGSTOP)
            time.sleep(1.0)  # five times limits.silence
            os.kill(node, signal.SIGCONT)
            time.sleep(0.2)
        said = "".join(
            takewhile(lambda line: not re.match(r"\s*[4-9]\.\d s", line), process.stderr)
        )
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130, said
    assert "slower than real time" in said
    assert "holding:" not in said
    summary = json.loads(output)
    assert summary["real_time_factor"] < 0.8
    assert summary["command_rate"] == pytest.approx(500, rel=0.02)
    assert summary["outcomes"][0]["distance"] < 0.1


def test_a_view_without_a_screen_is_refused(cli, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(SystemExit, match="needs a screen"):
        cli("demo", "--view")


@pytest.mark.parametrize(
    ("victim", "number", "code", "words"),
    [
        (None, signal.SIGINT, 130, "in simulation"),
        (1, signal.SIGKILL, 1, "the perception node was killed by signal 9"),
        (None, signal.SIGKILL, -9, ""),
    ],
)
def test_leaves_no_process_behind(victim, number, code, words):
    with demo("handover", "--seconds", 600) as (process, nodes):
        os.kill(process.pid if victim is None else nodes[victim], number)
        said = "".join(process.communicate(timeout=PATIENCE))
    deadline = time.monotonic() + PATIENCE
    while any(map(alive, nodes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(alive, nodes))
    assert process.returncode == code
    assert words in said
    assert "Traceback" not in said
