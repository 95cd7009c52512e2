"""The running PPMP: an observation of the target in, a reference out (paper, section 2.3)."""

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.command import Command, Mixture, Status
from ppmp_core.ensemble import answer_together, forget_together, gather_parts
from ppmp_core.errors import PPMPError
from ppmp_core.io.files import PathLike
from ppmp_core.io.model_file import load_model
from ppmp_core.method.portrait import Spread
from ppmp_core.model import Model
from ppmp_core.running import Running
from ppmp_core.step import OK, OUTSIDE, REJECTED, RESTARTED, answer, begin, forget

_STATUSES = {
    OK: Status.OK,
    OUTSIDE: Status.OUTSIDE,
    REJECTED: Status.REJECTED,
    RESTARTED: Status.RESTARTED,
}


class Policy:
    """A model and the state of its phases. Feed it each observation with ``step``."""

    def __init__(
        self,
        model: Model,
        *,
        stiffness: float | None = None,
        shift: float | None = None,
        frequency: float | None = None,
        pause: float | None = None,
    ) -> None:
        """Start from rest.

        Args:
            model: What ``fit`` or ``load_model`` returned.
            stiffness: A constant K [1/s] in place of the model's.
            shift: A constant α [rad] in place of the model's.
            frequency: ω [rad/s] in place of the model's.
            pause: For a stroke on the clock, rest this long at each end and then turn back [s].
                By default it runs once, until ``reset``.
        """
        self.model = model = model.with_constants(stiffness, shift, frequency)
        runs = [begin(model, each, pause) for each in model.primitives]
        self._blended = len(runs) > 1 or model.recogniser is not None
        self._running = (
            Running(answer_together, forget_together, gather_parts(model, runs))
            if self._blended
            else Running(answer, forget, runs[0])
        )
        self._spreads = [Spread(each.portrait) for each in model.primitives]
        self._size, self._names = len(model.target_names), model.skill_names
        self.reset()

    @classmethod
    def load(cls, path: PathLike, **options: float | None) -> "Policy":
        """Open a model file; ``options`` are the constructor's."""
        return cls(load_model(path), **options)

    def reset(self) -> None:
        """Forget every observation, as before a new trial."""
        self._running.forget(self._running.held)

    def step(self, time: float, target: ArrayLike) -> Command:
        """Take the target as it was at ``time`` [s], the capture stamp on any clock."""
        point = np.asarray(target, float).ravel()
        if len(point) != self._size:
            names = ", ".join(self.model.target_names)
            raise PPMPError(
                f"the target needs {self._size} values ({names}): got {point.tolist()}."
            )
        running = self._running
        found = running.answer(running.held, float(time), point)
        if self._blended:
            position, target_phase, robot_phase, status, made = found
            mixture = Mixture(self._spreads, self._names, *made)
            return Command(position, target_phase, robot_phase, _STATUSES[status], mixture)
        position, target_phase, robot_phase, status = found
        return Command(position, target_phase, robot_phase, _STATUSES[status], self._spreads[0])

    def __repr__(self) -> str:
        return f"<Policy of {self.model!r}>"
