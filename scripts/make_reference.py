"""Rewrite the reference parts of the manual, from the settings' declarations and the docstrings."""

import json
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any, get_args, get_origin

import python_reference
from ppmp_bringup.scenario import Scenario
from ppmp_core.settings import describe

DOCS = Path(__file__).resolve().parents[1] / "docs"
MARK = "<!-- The rest is written by scripts/make_reference.py. -->\n"


def scenario_keys() -> str:
    lines = []
    for section in fields(Scenario):
        lines += ["", f"### `{section.name}`", "", section.metadata["description"], ""]
        lines += ["| Key | Default | Meaning |", "|---|---|---|", *_rows(section.type, "")]
    return "\n".join(lines) + "\n"


def _rows(settings: Any, prefix: str) -> Iterator[str]:
    for each in fields(settings):
        if is_dataclass(each.type):
            yield f"| `{prefix}{each.name}` | | {each.metadata['description']} |"
            yield from _rows(each.type, f"{prefix}{each.name}.")
        elif get_origin(each.type) is tuple and is_dataclass(item := get_args(each.type)[0]):
            yield f"| `{prefix}{each.name}` | | {each.metadata['description']} A list of: |"
            yield from _rows(item, f"{prefix}{each.name}[].")
        elif each.name not in ("home", "parked_at"):  # a scenario gives it with each joint
            unset = each.default in (None, "", ())
            default = (
                "required"
                if each.default is MISSING
                else ""
                if unset
                else f"`{json.dumps(each.default)}`"
            )
            yield f"| `{prefix}{each.name}` | {default} | {describe(each.metadata)} |"


PAGES = {DOCS / "scenarios.md": scenario_keys, DOCS / "python.md": python_reference.reference}

if __name__ == "__main__":
    for page, make in PAGES.items():
        page.write_text(page.read_text().partition(MARK)[0] + MARK + make())
