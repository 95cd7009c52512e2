"""The running PPMP: an observation of the target in, a reference out (paper, section 2.3)."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ppmp_core.base.arrays import Array
from ppmp_core.base.compiling import compiler
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.files import PathLike
from ppmp_core.base.model_file import load_model
from ppmp_core.model import Model
from ppmp_core.portrait import Spread
from ppmp_core.step import OK, OUTSIDE, REJECTED, RESTARTED, Run, answer, begin, forget


class Status(StrEnum):
    """What the policy made of an observation. Later releases may add members."""

    OK = "ok"
    OUTSIDE = "outside"
    """The target is far from every demonstration, and the reference saturates."""
    REJECTED = "rejected"
    """The observation was not finite, not newer than the last, or a jump. The reference is held."""
    RESTARTED = "restarted"
    """The stamp is far older than the last. The policy goes on with whichever clock comes next."""


@dataclass(slots=True, eq=False)
class Command:
    """The policy's answer to one observation.

    Attributes:
        position: The reference μ_q|x, in the order of the model's ``response_names``.
        target_phase: φ_target [rad].
        robot_phase: φ_robot [rad].
        status: Whether the observation was usual, unusual or unusable.
    """

    position: Array
    target_phase: float
    robot_phase: float
    status: Status
    _spread: Spread = field(repr=False)

    @property
    def usable(self) -> bool:
        """Whether ``position`` answers this observation, and so should be sent to a robot."""
        return self.status is Status.OK or self.status is Status.OUTSIDE

    @property
    def covariance(self) -> Array:
        """Σ_q|x, of shape (responses, responses); computed when asked for."""
        return self._spread.at(self.robot_phase)


_STATUSES = {
    OK: Status.OK,
    OUTSIDE: Status.OUTSIDE,
    REJECTED: Status.REJECTED,
    RESTARTED: Status.RESTARTED,
}
_COMPILED = ("_answer", "_forget")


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
        self.model = model.with_constants(stiffness, shift, frequency)
        self._spread, self._size = Spread(model.portrait), len(model.target_names)
        self._start(begin(self.model, pause))

    @classmethod
    def load(cls, path: PathLike, **options: float | None) -> "Policy":
        """Open a model file; ``options`` are the constructor's."""
        return cls(load_model(path), **options)

    def reset(self) -> None:
        """Forget every observation, as before a new trial."""
        self._forget(self._run)

    def step(self, time: float, target: ArrayLike) -> Command:
        """Take the target as it was at ``time`` [s], the capture stamp on any clock."""
        point = np.asarray(target, float).ravel()
        if len(point) != self._size:
            names = ", ".join(self.model.target_names)
            raise PPMPError(
                f"the target needs {self._size} values ({names}): got {point.tolist()}."
            )
        position, target_phase, robot_phase, status = self._answer(self._run, float(time), point)
        return Command(position, target_phase, robot_phase, _STATUSES[status], self._spread)

    def __repr__(self) -> str:
        return f"<Policy of {self.model!r}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _COMPILED}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start(self._run)

    def _start(self, run: Run) -> None:
        """All compiling is done here, so that none holds a moving robot up."""
        self._run, self._answer, self._forget = run, answer, forget
        if native := compiler():
            self._run = native.hold(run)
            self._answer = native.entry(answer, self._run, 0.0, np.zeros(1))
            self._forget = native.entry(forget, self._run)
