"""Which rows of a table belong to which take."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ppmp_core.fitting.demonstration import MIN_SAMPLES
from ppmp_core.model import listed
from ppmp_core.recordings.cleaning.ordering import restarts
from ppmp_core.recordings.readers.source import NoTime, Rows, add_note
from ppmp_core.recordings.readers.table import Sheet
from ppmp_core.recordings.readers.time_column import Clock

_TAKE = re.compile(
    r"(trial|take|ep|episode|demo|demonstration|run|session|rep|repetition|traj|trajectory|rollout)"
    r"(_?(id|no|nr|num|number|index|idx|name|#))?"
)


def take_columns(sheet: Sheet) -> list[int]:
    return [index for index, name in enumerate(sheet.keys) if _TAKE.fullmatch(name)]


def split(sheet: Sheet, naming: Sequence[int], clock: Clock | None) -> dict[str, Rows]:
    """By the columns ``naming``, and wherever ``clock`` starts again. One take gives nothing."""
    notes, takes = sheet.table.notes, {}
    # Repetitions on one clock are the cycles of a single take.
    naming = [index for index in naming if not sheet.keys[index].startswith("rep")]
    labelled = _by_label(sheet, naming) if naming else {"": clock.rows} if clock else {}
    for label, rows in labelled.items():
        parts = [rows]
        with suppress(NoTime):
            parts = np.split(rows, restarts(clock.seconds(rows))) if clock else parts
        if len(parts) > 1:
            add_note(notes, "it was split into demonstrations wherever its time starts again.")
        for number, part in enumerate(parts, start=1):
            takes[f"{label}-{number}".removeprefix("-") if len(parts) > 1 else label] = part
    short = [label for label, rows in takes.items() if len(rows) < MIN_SAMPLES]
    if len(takes) < max(2, 2 * len(short)):  # a column that keeps changing is a measurement
        return {}
    if short:
        add_note(
            notes, f"left out demonstration {listed(short, 5)}, with under {MIN_SAMPLES} rows."
        )
    return {label: rows for label, rows in takes.items() if label not in short}


def _by_label(sheet: Sheet, naming: Sequence[int]) -> dict[str, Rows]:
    """A blank cell stands for the one above it, as in a spreadsheet's merged cells."""
    rows, last = defaultdict(list), [""] * len(naming)
    for row, cells in enumerate(sheet.texts(naming)):
        last = [cell or above for cell, above in zip(cells, last, strict=True)]
        rows["-".join(last)].append(row)
    return {re.sub(r"\.0+$", "", label).replace("/", "_"): np.array(rows[label]) for label in rows}
