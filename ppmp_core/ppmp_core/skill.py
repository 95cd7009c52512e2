"""One thing that a robot can do, and the phase portraits that it is made of."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ppmp_core.base.arrays import Array
from ppmp_core.context import Context
from ppmp_core.coupling import Coupling
from ppmp_core.phase import PhasePlane
from ppmp_core.portrait import Portrait
from ppmp_core.schedule import Schedule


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
