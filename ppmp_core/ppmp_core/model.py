"""Everything that a policy needs, and the record of how it was made."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_core.context import Context
from ppmp_core.coupling import Coupling
from ppmp_core.phase import PhasePlane
from ppmp_core.portrait import Portrait
from ppmp_core.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Model:
    """A fitted PPMP. Get one from ``fit`` or ``load_model``.

    Attributes:
        target_names: The target's columns.
        response_names: The response's columns, or the robot's joints.
        lower: The least value of each response.
        upper: The greatest.
        frame: The frame that targets must be given in; empty for the recordings' own.
        provenance: How it was made, as JSON values.
        jump: A step of the target this unexpected is the tracker's, and is taken out; or 0.
        retrace: When a stroke's target withdraws, the response goes back the way it came.
    """

    target_names: tuple[str, ...]
    response_names: tuple[str, ...]
    lower: Array
    upper: Array
    frame: str
    provenance: Mapping[str, Any]
    plane: PhasePlane
    timing: Coupling | Schedule
    context: Context
    portrait: Portrait
    jump: float = 0.0
    retrace: bool = False

    def __post_init__(self) -> None:
        targets, responses = len(self.target_names), len(self.response_names)
        nodes, size = len(self.portrait.mean), self.context.blocks * targets + responses
        for name, values, shape in (
            ("lower limits", self.lower, (responses,)),
            ("upper limits", self.upper, (responses,)),
            ("axis", self.plane.axis, (targets,)),
            ("portrait's mean", self.portrait.mean, (nodes, size)),
            ("portrait's covariance", self.portrait.covariance, (nodes, size, size)),
        ):
            if values.shape != shape:
                raise PPMPError(f"the {name} should have shape {shape}, not {values.shape}.")
        if not np.all(self.lower <= self.upper):
            raise PPMPError("each lower limit must be at most its upper limit.")

    def __repr__(self) -> str:
        kind = "cycle" if self.cyclic else "stroke"
        clock = "" if isinstance(self.timing, Coupling) else " on the clock"
        names = f"from {listed(self.target_names, 3)} to {listed(self.response_names, 3)}"
        return f"<Model: a {kind}{clock}, {names}>"

    @property
    def cyclic(self) -> bool:
        """Whether the task repeats, or is a single stroke."""
        return self.plane.cyclic

    @property
    def fingerprint(self) -> str:
        """Tells this portrait from any other. Learning a coupling does not change it."""
        return hashlib.sha256((self.portrait.mean.round(4) + 0.0).tobytes()).hexdigest()[:16]

    def with_constants(
        self, stiffness: float | None, shift: float | None, frequency: float | None
    ) -> "Model":
        """A copy in which each of K [1/s], α [rad] and ω [rad/s] that is given is that constant."""
        if (stiffness, shift, frequency) == (None, None, None):
            return self
        if not isinstance(self.timing, Coupling):
            raise PPMPError(
                "this model runs on the clock, so has no stiffness, shift or frequency."
            )
        return replace(self, timing=self.timing.with_constants(stiffness, shift, frequency))

    def with_weights(self, stiffness: Sequence[float], shift: Sequence[float]) -> "Model":
        """A copy with other weights of K [1/s] and α [rad]. An empty list changes nothing."""
        if not isinstance(self.timing, Coupling):
            raise PPMPError("this model runs on the clock, so it has no coupling.")
        given = {"stiffness": stiffness, "shift": shift}
        weights: dict[str, Any] = {
            name: np.array(values, float) for name, values in given.items() if len(values)
        }
        if any(values.shape != self.timing.shift.shape for values in weights.values()):
            raise PPMPError(f"the coupling needs {len(self.timing.shift)} weights for K and for α.")
        return replace(self, timing=replace(self.timing, **weights))


def listed(names: Sequence[str], most: int) -> str:
    return ", ".join(names) if len(names) <= most else f"{names[0]} and {len(names) - 1} more"
