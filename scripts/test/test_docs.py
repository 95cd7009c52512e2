import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import make_reference

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial_runs_as_written(tmp_path):
    """A YAML block is saved under the name in its first line; `console` blocks need your data."""
    launcher = tmp_path / "ppmp"
    launcher.write_text(f'#!/bin/sh\nexec {sys.executable} -P -m ppmp "$@"\n')
    launcher.chmod(0o755)
    text, printed = (ROOT / "docs" / "teaching.md").read_text(), ""
    variables = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.S | re.M):
        if kind == "yaml":
            (tmp_path / block.split()[1]).write_text(block)
        elif kind in ("sh", "python"):
            program = ["bash", "-e"] if kind == "sh" else [sys.executable]
            printed += subprocess.check_output(
                [*program, "-c", block], cwd=tmp_path, env=variables, text=True
            )
    assert "The hand came within 10 cm of the glove" in printed
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize("page", make_reference.PAGES, ids=lambda page: page.name)
def test_the_written_references_are_current(page):
    assert page.read_text().endswith(make_reference.MARK + make_reference.PAGES[page]())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    assert links
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
