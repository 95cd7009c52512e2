"""Rewrite the table of keys in docs/scenarios.md from the settings' own declarations."""

import json
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any

from ppmp_bringup.scenario import Scenario
from ppmp_core.base.settings import describe

PAGE = Path(__file__).resolve().parents[1] / "docs" / "scenarios.md"
MARK = "<!-- The rest is written by scripts/make_reference.py. -->\n"


def reference() -> str:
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
        elif each.name != "home":  # a scenario gives it with each joint
            unset = each.default in (None, "", ())
            default = (
                "required"
                if each.default is MISSING
                else ""
                if unset
                else f"`{json.dumps(each.default)}`"
            )
            yield f"| `{prefix}{each.name}` | {default} | {describe(each.metadata)} |"


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text().partition(MARK)[0] + MARK + reference())
