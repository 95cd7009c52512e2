"""Where a robot may be: a part of a scenario's ``limits``, which teaching heeds too."""

from dataclasses import dataclass

from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Vector
from ppmp_core.settings import setting


@dataclass(frozen=True)
class Plane:
    point: Vector = setting("On it [m].", within=(-1e3, 1e3))
    normal: Vector = setting("Toward the side that is free.", (0.0, 0.0, 1.0))
    name: str = setting("For messages.", "a plane")

    def __post_init__(self) -> None:
        if not any(self.normal):
            raise PPMPError(f"limits.planes: the normal of {self.name} must not be zero.")


@dataclass(frozen=True)
class Box:
    lower: Vector = setting("Its least x, y and z [m].", within=(-1e3, 1e3))
    upper: Vector = setting("Its greatest [m].", within=(-1e3, 1e3))
    name: str = setting("For messages.", "a box")

    def __post_init__(self) -> None:
        if not all(low < high for low, high in zip(self.lower, self.upper, strict=True)):
            raise PPMPError(
                f"limits.boxes: the lower corner of {self.name} must be below its upper."
            )


@dataclass(frozen=True, kw_only=True)
class Workspace:
    hand_lower: Vector | None = setting("The hands stay above these x, y and z [m].", None)
    hand_upper: Vector | None = setting("And below these [m].", None)
    planes: tuple[Plane, ...] = setting("Tables and walls, which the robot stays clear of.", ())
    boxes: tuple[Box, ...] = setting("Other things to stay clear of.", ())
    clearance: float = setting(
        "Kept from those, and between its own links [m].", 0.01, within=(0.002, 0.5)
    )
    may_touch: tuple[str, ...] = setting("Links that are kept clear of nothing.", ())

    def __post_init__(self) -> None:
        spans = zip(self.hand_lower or (), self.hand_upper or (), strict=False)
        if not all(low < high for low, high in spans):
            raise PPMPError("limits.hand_lower must be below limits.hand_upper, along each axis.")
