"""One training run: which roll-outs are due, and what follows from their costs.

It runs none itself, so that processes and action servers can share it.
"""

import fcntl
import hashlib
import json
import math
import uuid
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ppmp_core import Model, PPMPError, load_model, save_model
from ppmp_core.fitting.reshaping import WEIGHTS, reshaped
from ppmp_core.io.files import PathLike, read_bytes, write_atomically, write_csv
from ppmp_core.method.coupling import Coupling
from ppmp_learning.checkpoint import (
    Checkpoint,
    Trial,
    checkpoint_path,
    load_checkpoint,
    save_checkpoint,
)
from ppmp_learning.pibb import PIBB
from ppmp_learning.settings import LearningSettings

MAX_TRIES = 3
"""A roll-out that aborts this often is left out of its update."""


class Training:
    """Resumes from the checkpoint beside ``output``, if that is of the same recipe."""

    def __init__(
        self, start: Model, settings: LearningSettings, seed: int, output: PathLike, plant: str
    ) -> None:
        """``plant`` tells apart the robots, simulations and costs that a run might be scored by."""
        self.start, self.settings, self.seed = start, settings, seed
        self.output = Path(output)
        self.curve_path = self.output.with_suffix(".curve.csv")
        self._path = checkpoint_path(self.output)
        self._optimiser = _optimiser(start, settings, seed)
        first = [start.fingerprint, *self._optimiser.mean.round(4).tolist()]
        recipe = vars(settings) | {"seed": seed, "plant": plant, "model": first}
        del recipe["updates"]  # a run may be taken further
        self._lock = self._claim()
        try:
            self._checkpoint = self._open(json.loads(json.dumps(recipe)))
            self._update = 0
            self._advance()
        except BaseException:
            self.close()
            raise

    @property
    def trials(self) -> list[Trial]:
        return self._checkpoint.trials

    @property
    def total(self) -> int:
        return self.settings.updates * (self.settings.rollouts + 1) + 1

    @property
    def done(self) -> int:
        return sum(map(_settled, self.trials))

    @property
    def best(self) -> Trial | None:
        """The clean roll-out of least cost. A noisy one's may be luck."""
        clean = [trial for trial in self.trials if trial.number == 0 and trial.cost is not None]
        return min(clean, key=lambda trial: trial.cost or 0.0, default=None)

    @property
    def clean_costs(self) -> list[float]:
        return [trial.cost for trial in self.trials if trial.number == 0 and trial.cost is not None]

    def due(self) -> list[Trial]:
        """What is left of the present batch. Empty once the run is over."""
        return [trial for trial in self._batch() if not _settled(trial)]

    def model(self, trial: Trial) -> Model:
        return reshaped(self.start.with_weights(*trial.coupling), trial.portrait)

    def name(self, trial: Trial) -> str:
        """Unique to one try of one roll-out, and the same after a resume."""
        return f"{self._checkpoint.run}/{trial.update}/{trial.number}/{len(trial.aborts)}"

    def sent(self, trial: Trial, server: str) -> None:
        trial.server = server
        save_checkpoint(self._checkpoint, self._path)

    def scored(self, trial: Trial, cost: float) -> None:
        trial.cost = cost
        self._advance()

    def aborted(self, trial: Trial, reason: str) -> None:
        """Raises once a clean roll-out, or most of a batch, keeps aborting. A rerun tries on."""
        trial.aborts.append(reason)
        trial.server = ""
        hopeless = [each for each in self._batch() if each.cost is None and _settled(each)]
        stuck = len(hopeless) > self.settings.rollouts // 2
        if stuck:
            trial.aborts.pop()
        self._advance()
        if stuck or (trial.number == 0 and len(trial.aborts) % MAX_TRIES == 0):
            raise PPMPError(f"{trial.label} keeps aborting: {reason} Run again to resume.")

    def close(self) -> None:
        Path(self._lock.name).unlink(missing_ok=True)
        self._lock.close()

    def _batch(self) -> list[Trial]:
        last = self._update == self.settings.updates
        batch = [trial for trial in self.trials if trial.update == self._update]
        return batch[:1] if last else batch

    def _advance(self) -> None:
        """Make every update that the costs allow, and save."""
        split = len(self._optimiser.mean) - _portrait_weights(self.settings)
        while True:
            rows = [self._optimiser.mean]
            if self._update < self.settings.updates:
                rows += list(self._optimiser.ask(self.settings.rollouts))
            for number in range(len(self._batch()), len(rows)):
                coupling, portrait = rows[number][:split].tolist(), rows[number][split:].tolist()
                self.trials.append(Trial(self._update, number, coupling, portrait=portrait))
            if self.due() or self._update == self.settings.updates:
                break
            scored = [trial for trial in self._batch()[1:] if trial.cost is not None]
            costs = [(trial.weights + trial.portrait, trial.cost) for trial in scored]
            self._optimiser.tell(*zip(*costs, strict=True))
            self._update += 1
        self._checkpoint.finished = not self.due()
        save_checkpoint(self._checkpoint, self._path)
        self._write_results()

    def _write_results(self) -> None:
        rows = [(t.update, t.number, t.cost) for t in self.trials if t.cost is not None]
        write_csv(self.curve_path, ("update", "rollout", "cost"), rows)
        if best := self.best:
            record = {
                "settings": vars(self.settings),
                "seed": self.seed,
                "best_update": best.update,
                "best_cost": best.cost,
                "curve": rows,
                "portrait_weights": best.portrait,
            }
            stages = [*self.start.provenance.get("training", []), record]
            provenance = {**self.start.provenance, "training": stages}
            save_model(replace(self.model(best), provenance=provenance), self.output)

    def _claim(self) -> Any:
        path = self.output.with_name(f".{self.output.name}.lock")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            lock = path.open("w")
        except OSError as error:
            raise PPMPError(f"{self.output}: cannot write there: {error.strerror}.") from None
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.close()
            raise PPMPError(f"{self.output}: another training run is writing it.") from None
        return lock

    def _open(self, recipe: dict[str, Any]) -> Checkpoint:
        if self._path.exists():
            found = load_checkpoint(self._path)
            differences = [key for key in recipe if found.recipe.get(key) != recipe[key]]
            if not differences:
                if not self._wrote_output(found):
                    self._keep_output()
                return found
            if not found.finished:
                others = {"plant": "robot, simulation or cost", "model": "model"}
                named = [others.get(key, f"{key} ({found.recipe.get(key)})") for key in differences]
                raise PPMPError(
                    f"{self._path}: it holds an unfinished run with another "
                    f"{', '.join(named)}. Finish that, move it away, or name another output."
                )
        self._keep_output()
        return Checkpoint(uuid.uuid4().hex, recipe)

    def _wrote_output(self, checkpoint: Checkpoint) -> bool:
        try:
            model = load_model(self.output)
        except PPMPError:
            return False
        timing = model.primitive.timing
        weights = [*timing.stiffness, *timing.shift] if isinstance(timing, Coupling) else []
        tried = [trial for trial in checkpoint.trials if trial.weights == weights]
        return any(self.model(trial).fingerprint == model.fingerprint for trial in tried)

    def _keep_output(self) -> None:
        """It may be better than what this run will write."""
        if self.output.exists():
            content = read_bytes(self.output)
            kept = f".replaced-{hashlib.sha256(content).hexdigest()[:8]}{self.output.suffix}"
            with write_atomically(self.output.with_suffix(kept)) as file:
                file.write(content)


def _settled(trial: Trial) -> bool:
    return trial.cost is not None or (trial.number > 0 and len(trial.aborts) >= MAX_TRIES)


def _portrait_weights(settings: LearningSettings) -> int:
    return WEIGHTS if settings.reshape_noise else 0


def _optimiser(start: Model, settings: LearningSettings, seed: int) -> PIBB:
    start.check_tunable()
    if not isinstance(timing := start.primitive.timing, Coupling):
        raise PPMPError("this model has a time-driven phase, so it has no coupling to learn.")
    least, most = settings.stiffness_range
    if least > most:
        raise PPMPError("learning.stiffness_range must give the lower bound first.")
    stiffness, shift = timing.stiffness, timing.shift
    ones, reach = np.ones(len(shift)), math.radians(settings.max_shift_deg)
    portrait = np.zeros(_portrait_weights(settings))
    noises = (
        settings.stiffness_noise,
        math.radians(settings.shift_noise_deg),
        settings.reshape_noise,
    )
    return PIBB(
        np.concatenate([stiffness, shift, portrait]),
        np.repeat(noises, [len(stiffness), len(shift), len(portrait)]),
        lower=np.concatenate([least * ones, shift - reach, portrait - settings.max_reshape]),
        upper=np.concatenate([most * ones, shift + reach, portrait + settings.max_reshape]),
        eliteness=settings.eliteness,
        decay=settings.decay,
        seed=seed,
    )
