"""Each tutorial runs as written, and prints what it shows. docs/architecture.md has the rules."""

import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?!\w)"


def shows(printed, expected):
    """Whether its words are there in order, with each number within 15% or two last digits."""
    printed, pieces = " ".join(printed.split()), []
    for part in expected.split("..."):
        words = map(re.escape, re.split(NUMBER, " ".join(part.split())))
        pieces.append(f" ?({NUMBER}) ?".join(words))
    if not (found := re.search(".*?".join(pieces), printed)):
        return False
    return all(
        math.isclose(float(a), float(b), rel_tol=0.15, abs_tol=2.1 * last_digit(b) * ("." in b))
        for a, b in zip(found.groups(), re.findall(NUMBER, expected), strict=True)
    )


def last_digit(number):
    return 10.0 ** -len(number.partition(".")[2])


def test_other_words_or_numbers_are_noticed():
    printed = "Ran 8.0 s.\nmet 2 of 2, at   7.1 cm"
    assert shows(printed, "Ran ... met 2 of 2,\nat 7.4 cm")
    for wrong in ("met 1 of 2", "at 9.0 cm", "missed 2 of 2", "met ... Ran"):
        assert not shows(printed, wrong)


@pytest.mark.parametrize("page", ["trying", "teaching", "skills", "arms", "tasks"])
def test_it_runs_as_written(page, tmp_path):
    (tmp_path / "ppmp").write_text(f'#!/bin/sh\nexec {sys.executable} -P -m ppmp "$@"\n')
    (tmp_path / "ppmp").chmod(0o755)
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / f"{page}.md").read_text(), re.S | re.M)
    compared = 0
    for (kind, block), (next_kind, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if name := re.match(r"(?:#|<!--) (\w+\.\w+)\s", block):
            (tmp_path / name[1]).write_text(block)
        elif kind in ("sh", "python"):
            program = ["bash", "-e"] if kind == "sh" else [sys.executable]
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            variables = os.environ | {"PYTHONUNBUFFERED": "1"}
            run = subprocess.run([*program, "-c", block], cwd=tmp_path, env=variables, **pipes)
            expected = shown if next_kind == "text" else ""
            refusal = bool(re.match("ppmp: (?!warning)", expected))
            assert run.returncode == refusal, run.stdout
            assert shows(run.stdout, expected), run.stdout
            compared += bool(expected)
    assert compared
