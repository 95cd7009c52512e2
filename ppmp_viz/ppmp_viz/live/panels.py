"""A primitive's two phase planes, and a dial of both phases, as panels above the scene."""

import math

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.method.coupling import Coupling
from ppmp_core.method.phase import UNSEEN, track
from ppmp_core.model import Primitive
from ppmp_viz.live.shape import TRAIL, WHITE, Moment, Shape, Trail
from ppmp_viz.orbits import MAX_HEIGHT, Orbit, orbits
from ppmp_viz.palette import ROBOT, SKILLS, TARGET, Rgb

PANELS = {
    name: np.array([x, 1.0, 2.55])
    for name, x in (("target", -0.45), ("dial", 0.75), ("robot", 1.95), ("skills", 3.0))
}
"""Their middles. They face -y."""
PANEL_RADIUS = 0.3
"""Of their unit circles [m]."""
_FORGETTING = 10.0
"""A trail that is too large for its panel is squeezed, by the largest of about this long [s]."""


class Plane:
    """The orbit of the target or of the robot, and its way along that."""

    def __init__(self, name: str, rgb: Rgb, orbit: Orbit, primitive: Primitive) -> None:
        self._name, self._rgb, self._orbit, self._plane = name, rgb, orbit, primitive.plane
        self._tracked, self._time, self._trail = UNSEEN.tracked, -math.inf, Trail()
        self._extent = np.zeros(2)

    def observe(self, time: float, values: Array) -> None:
        dt = time - self._time if 0 < time - self._time < TRAIL else 0.0
        position = float(self._orbit.position(values))
        self._tracked, self._time = track(self._tracked, dt, position, self._plane.smoothing), time
        point = np.multiply(self._tracked, [1, self._orbit.pace])
        self._extent = np.maximum(np.abs(point), self._extent * math.exp(-dt / _FORGETTING))
        self._trail.add(time, point)

    def shapes(self, moving: bool) -> list[Shape]:
        name, rgb, orbit = self._name, self._rgb, self._orbit
        cross = np.array([[-1.4, 0], [1.4, 0], [0, -1.4], [0, 1.4]])
        band = orbit.band[:, [0, 1, 2, 0, 2, 3]]
        found = [
            Shape(f"axes/{name}", "LINE_LIST", _on(name, cross), WHITE, 0.004, 0.5),
            _caption(name, rgb, f"{name}'s phase portrait"),
            Shape(f"orbits/{name}", "LINE_STRIP", _on(name, orbit.points), rgb, 0.008),
            Shape(f"spread/{name}", "TRIANGLE_LIST", _on(name, band), rgb, 1.0, 0.2),
        ]
        if moving and self._trail:
            trail = self._trail.points
            extent = np.maximum(self._extent, np.abs(trail).max(axis=0))
            squeezed = trail / np.maximum(extent / MAX_HEIGHT, 1)
            points, fading = _on(name, squeezed), self._trail.fading
            if len(points) > 1:
                found.append(Shape(f"trails/{name}", "LINE_STRIP", points, rgb, 0.018, fading))
            found.append(Shape(f"phases/{name} now", "SPHERE", points[-1:], rgb, 0.06))
        return found


class Panels:
    """``observe`` each target on ``target``, and each reference on ``robot``."""

    def __init__(self, primitive: Primitive) -> None:
        self._primitive, (theirs, ours) = primitive, orbits(primitive)
        self.target = Plane("target", TARGET, theirs, primitive)
        self.robot = Plane("robot", ROBOT, ours, primitive)

    def shapes(self, moment: Moment | None) -> dict[str, list[Shape]]:
        """By panel. Without a moment, only what stands still."""
        rim = _direction(np.linspace(-math.pi * self._primitive.plane.cyclic, math.pi, 49))
        dial = [Shape("axes/dial", "LINE_STRIP", _on("dial", rim), WHITE, 0.004, 0.5)]
        return {
            "target": self.target.shapes(bool(moment)),
            "dial": dial + self._hands(moment) if moment else dial,
            "robot": self.robot.shapes(bool(moment)),
            "skills": _skills(moment.chances) if moment else [],
        }

    def _hands(self, moment: Moment) -> list[Shape]:
        target, robot = moment.target_phase, moment.robot_phase
        lead = math.remainder(robot - target, math.tau)
        arc = _on("dial", 0.8 * _direction(np.linspace(target, target + lead, 16)))
        words = f"robot {'leads' if lead >= 0 else 'lags'} by {abs(math.degrees(lead)):.0f} deg"
        found = [
            Shape("phases/lead", "LINE_STRIP", arc, WHITE, 0.012),
            _caption("dial", WHITE, words),
        ]
        if isinstance(self._primitive.timing, Coupling):  # RViz's font has no Greek
            words = f"K {moment.stiffness:.0f} /s, alpha {math.degrees(moment.shift):.0f} deg"
            found.append(_text("coupling/now", _on("dial", np.array([0, -2.2])), WHITE, words))
        for name, rgb, phase in (("target", TARGET, target), ("robot", ROBOT, robot)):
            ray = _on("dial", np.outer([0, 1.1], _direction(np.array(phase))))
            found.append(Shape(f"phases/{name}", "LINE_STRIP", ray, rgb, 0.02))
        return found


def skill_colors(chances: dict[str, float]) -> list[tuple[str, float, Rgb]]:
    """Each name with its probability and its colour; and last, an unknown motion's."""
    rows = [(*pair, SKILLS[n % len(SKILLS)]) for n, pair in enumerate(chances.items())]
    return [*rows, ("(unknown)", max(1 - sum(chances.values()), 0), WHITE)] if rows else []


def _skills(chances: dict[str, float]) -> list[Shape]:
    found = []
    for row, (name, chance, rgb) in enumerate(skill_colors(chances)):
        height = 1.2 - 0.7 * row
        bar = _on("skills", np.array([[-1, height - 0.3], [2 * chance - 0.99, height - 0.3]]))
        place = _on("skills", np.array([0, height]))
        found.append(Shape(f"skills/bar {row}", "LINE_STRIP", bar, rgb, 0.05))
        found.append(_text(f"skills/name {row}", place, rgb, f"{name} {chance:.0%}"))
    return found


def _direction(phases: Array) -> Array:
    return np.stack([-np.cos(phases), np.sin(phases)], axis=-1)


def _on(panel: str, points: Array) -> Array:
    return PANELS[panel] + PANEL_RADIUS * points.reshape(-1, 2) @ [[1, 0, 0], [0, 0, 1]]


def _caption(panel: str, rgb: Rgb, text: str) -> Shape:
    return _text(f"captions/{panel}", _on(panel, np.array([0, -1.8])), rgb, text)


def _text(name: str, place: Array, rgb: Rgb, text: str) -> Shape:
    return Shape(name, "TEXT_VIEW_FACING", place, rgb, 0.09, text=text)


def headlines(bridge: str, stage: str, score: str) -> list[Shape]:
    """The bridge's state above the dial; and above that, a handover's stage and the score."""
    rows = [
        ("bridge/state", bridge, 1.7),
        ("handover/stage", stage, 2.1),
        ("handover/score", score, 2.5),
    ]
    return [
        _text(name, _on("dial", np.array([0, height])), WHITE, words)
        for name, words, height in rows
        if words
    ]
