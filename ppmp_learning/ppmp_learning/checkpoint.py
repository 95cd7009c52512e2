"""The record of a training run, rewritten atomically whenever a roll-out starts or ends."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ppmp_core.errors import PPMPError
from ppmp_core.io.files import read_text, write_atomically

FORMAT = "ppmp-checkpoint"
VERSION = 2
_SINCE_VERSION_2 = {"reshape_noise": 0.0, "max_reshape": 0.5}


@dataclass
class Trial:
    """One roll-out. Number 0 of each update is the clean one.

    Attributes:
        weights: K's, then α's.
        cost: Once it has finished.
        aborts: The reason for each try that gave no cost.
        server: Where it was last sent.
        portrait: The weights that reshape it, if it is learned too.
    """

    update: int
    number: int
    weights: list[float]
    cost: float | None = None
    aborts: list[str] = field(default_factory=list)
    server: str = ""
    portrait: list[float] = field(default_factory=list)

    @property
    def coupling(self) -> tuple[list[float], list[float]]:
        half = len(self.weights) // 2
        return self.weights[:half], self.weights[half:]

    @property
    def label(self) -> str:
        return f"update {self.update}, " + (
            f"roll-out {self.number}" if self.number else "noise-free"
        )


@dataclass
class Checkpoint:
    """``recipe`` holds all that a resumed run must share with the interrupted one."""

    run: str
    recipe: dict[str, Any]
    trials: list[Trial] = field(default_factory=list)
    finished: bool = False


def checkpoint_path(output: Path) -> Path:
    return output.with_suffix(".checkpoint.json")


def save_checkpoint(checkpoint: Checkpoint, path: Path) -> None:
    with write_atomically(path) as file:
        file.write(
            json.dumps({"format": FORMAT, "version": VERSION, **asdict(checkpoint)}).encode()
        )


def load_checkpoint(path: Path) -> Checkpoint:
    text = read_text(path)
    try:
        values = json.loads(text)
        if values["format"] != FORMAT:
            raise ValueError
        if values["version"] <= VERSION:
            trials = [Trial(**trial) for trial in values["trials"]]
            recipe = _SINCE_VERSION_2 | dict(values["recipe"])
            return Checkpoint(values["run"], recipe, trials, values["finished"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise PPMPError(
            f"{path}: this is not a checkpoint, or it is damaged. Move it away."
        ) from None
    raise PPMPError(f"{path}: its version is newer than this release reads. Upgrade PPMP.")
