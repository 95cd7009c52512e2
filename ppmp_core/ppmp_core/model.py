"""A model's parts: skills, each of one or two primitives; and the record of how it was made."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.extensions.features import Context
from ppmp_core.extensions.recognition import Recogniser
from ppmp_core.extensions.via_points import COUNT
from ppmp_core.method.coupling import Coupling
from ppmp_core.method.phase import PhasePlane
from ppmp_core.method.portrait import Portrait
from ppmp_core.method.schedule import Schedule

MAX_SKILLS = 16


@dataclass(frozen=True, eq=False)
class Primitive:
    """The paper's PPMP: a phase, the robot's timing to it, and a portrait.

    Attributes:
        retrace: When a stroke's target withdraws, the response goes back the way it came.
    """

    plane: PhasePlane
    timing: Coupling | Schedule
    context: Context
    portrait: Portrait
    retrace: bool = False


@dataclass(frozen=True, eq=False)
class Swing:
    """The oscillation between a reach and a return, as a cycle with a phase of its own.

    It takes over as the target's distance from ``rest`` grows from ``near`` to ``far``.
    """

    primitive: Primitive
    rest: Array
    near: float
    far: float


@dataclass(frozen=True, eq=False)
class Skill:
    """``primitive`` covers the whole motion. The only skill of a plain model has no name."""

    name: str
    primitive: Primitive
    swing: Swing | None = None

    @property
    def primitives(self) -> tuple[Primitive, ...]:
        return (self.primitive, self.swing.primitive) if self.swing else (self.primitive,)

    def changed(self, change: Callable[[Primitive], Primitive]) -> "Skill":
        swing = self.swing and replace(self.swing, primitive=change(self.swing.primitive))
        return Skill(self.name, change(self.primitive), swing)


@dataclass(frozen=True, eq=False)
class Model:
    """A fitted PPMP. Get one from ``ppmp.fit`` or ``ppmp.load``.

    Attributes:
        target_names: The target's columns.
        response_names: The response's columns, or the robot's joints.
        lower: Lower bound of each response.
        upper: Upper bound of each response.
        frame: The frame that targets must be given in; empty for the recordings' own.
        provenance: How the model was made, as JSON values.
        jump: A step of the target this unexpected is the tracker's, and is taken out; or 0.
        recogniser: Tells the skills apart, if they have names.
    """

    target_names: tuple[str, ...]
    response_names: tuple[str, ...]
    lower: Array
    upper: Array
    frame: str
    provenance: Mapping[str, Any]
    skills: tuple[Skill, ...]
    jump: float = 0.0
    recogniser: Recogniser | None = None

    def __post_init__(self) -> None:
        if not 1 <= len(self.skills) <= (MAX_SKILLS if self.recogniser else 1):
            raise PPMPError(f"it has {len(self.skills)} skills, and cannot recognise that many.")
        for name, values, shape in self._arrays():
            if values.shape != shape:
                raise PPMPError(f"the {name} should have shape {shape}, not {values.shape}.")
        if not np.all(self.lower <= self.upper):
            raise PPMPError("each lower limit must be at most its upper limit.")

    def __repr__(self) -> str:
        kind = (
            "rhythmic"
            if self.cyclic
            else "discrete with an oscillation"
            if self.skills[0].swing
            else "discrete"
        )
        if self.recogniser:
            kind = f"the skills {listed(self.skill_names, 4)}"
        clock = "" if isinstance(self.primitive.timing, Coupling) else ", time-driven"
        names = f"from {listed(self.target_names, 3)} to {listed(self.response_names, 3)}"
        return f"<Model: {kind}{clock}, {names}>"

    @property
    def cyclic(self) -> bool:
        """Whether the movement is rhythmic, not discrete. With several skills, whether all are."""
        return all(skill.primitive.plane.cyclic for skill in self.skills)

    @property
    def skill_names(self) -> tuple[str, ...]:
        """Those that it tells apart; none, unless it was fitted to named skills."""
        return tuple(skill.name for skill in self.skills) if self.recogniser else ()

    @property
    def primitive(self) -> Primitive:
        """The first skill's, which is all that most models have."""
        return self.skills[0].primitive

    @property
    def primitives(self) -> list[Primitive]:
        return [primitive for skill in self.skills for primitive in skill.primitives]

    @property
    def fingerprint(self) -> str:
        """Tells these portraits from any others. Learning a coupling does not change it."""
        means = (each.portrait.mean.round(4) + 0.0 for each in self.primitives)
        return hashlib.sha256(b"".join(mean.tobytes() for mean in means)).hexdigest()[:16]

    def with_primitive(self, **changes: Any) -> "Model":
        """A copy with other parts in ``primitive``."""
        self.check_tunable()
        skill = replace(self.skills[0], primitive=replace(self.primitive, **changes))
        return replace(self, skills=(skill,))

    def check_tunable(self) -> None:
        if len(self.skills) > 1:
            raise PPMPError(
                f"weights and learning are for a model of one skill, and this has "
                f"{len(self.skills)}: {', '.join(self.skill_names)}."
            )

    def with_constants(
        self, stiffness: float | None, shift: float | None, frequency: float | None
    ) -> "Model":
        """A copy in which each of K [1/s], α [rad] and ω [rad/s] that is given is that constant."""

        def constant(primitive: Primitive) -> Primitive:
            if not isinstance(timing := primitive.timing, Coupling):
                raise PPMPError(
                    "this model has a time-driven phase, so it has no stiffness, shift or "
                    "frequency."
                )
            return replace(primitive, timing=timing.with_constants(stiffness, shift, frequency))

        if (stiffness, shift, frequency) == (None, None, None):
            return self
        return replace(self, skills=tuple(skill.changed(constant) for skill in self.skills))

    def with_weights(self, stiffness: Sequence[float], shift: Sequence[float]) -> "Model":
        """A copy with other weights of K [1/s] and α [rad]. An empty list changes nothing."""
        if not isinstance(timing := self.primitive.timing, Coupling):
            raise PPMPError("this model has a time-driven phase, so it has no coupling.")
        given = {"stiffness": stiffness, "shift": shift}
        weights: dict[str, Any] = {
            name: np.array(values, float) for name, values in given.items() if len(values)
        }
        if any(values.shape != timing.shift.shape for values in weights.values()):
            raise PPMPError(f"the coupling needs {len(timing.shift)} weights for K and for α.")
        return self.with_primitive(timing=replace(timing, **weights))

    def _arrays(self) -> list[tuple[str, Array, tuple[int, ...]]]:
        """Each with the shape that it must have: the compiled step checks no index."""
        targets, responses = len(self.target_names), len(self.response_names)
        found: list[tuple[str, Array, tuple[int, ...]]] = [
            ("lower limits", self.lower, (responses,)),
            ("upper limits", self.upper, (responses,)),
        ]
        for each in self.primitives:
            nodes, size = len(each.portrait.mean), each.context.size(targets) + responses
            found += [
                ("axis", each.plane.axis, (targets,)),
                ("portrait's mean", each.portrait.mean, (nodes, size)),
                ("portrait's covariance", each.portrait.covariance, (nodes, size, size)),
            ]
            if each.context.via_points:
                found.append(("via-points' bow", each.context.via_points.bow, (COUNT, targets)))
            if len(centres := each.context.radial_basis.centres):
                found.append(("radial basis's centres", centres, (len(centres), targets)))
        found += [("swing's rest", s.swing.rest, (targets,)) for s in self.skills if s.swing]
        if self.recogniser:
            found.append(("home", self.recogniser.home, (responses,)))
            found += [("states", s, (len(s), 2 * targets)) for s in self.recogniser.states]
        return found


def listed(names: Sequence[str], most: int) -> str:
    return ", ".join(names) if len(names) <= most else f"{names[0]} and {len(names) - 1} more"
