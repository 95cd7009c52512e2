"""What RViz shows, as plain shapes in the robot's frame: the phase portrait, and the scene."""

import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from ppmp_core import Model
from ppmp_core.base.arrays import Array
from ppmp_core.fitting.region import region_95
from ppmp_core.phase import UNSEEN, track
from ppmp_core.portrait import Spread
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.robot import Robot
from ppmp_viz.orbits import orbits
from ppmp_viz.palette import ROBOT, TARGET, Rgb

PANELS = {
    name: np.array([x, 1.0, 2.7])
    for name, x in (("target", -0.45), ("dial", 0.75), ("robot", 1.95))
}
"""The middles of the two phase planes and of the phases' dial. They face -y, above the scene."""
PANEL_RADIUS = 0.3
"""Of their unit circles [m]."""
TRAIL = 1.0  # s
_TRAIL_POINTS = 60
_WHITE = (0.9, 0.9, 0.9)
_SIDES = {"target": TARGET, "robot": ROBOT}


@dataclass(frozen=True, eq=False)
class Shape:
    """``kind`` is the name of a Marker type.

    Attributes:
        points: Shape (count, 3); for a sphere or a text, its one position.
        size: A line's width, a text's height, or a sphere's three diameters [m].
        alpha: One opacity, or one for each point.
        rotation: A sphere's axes, in the columns.
    """

    name: str
    kind: str
    points: Array
    rgb: Rgb
    size: float | Array
    alpha: float | Array = 1.0
    text: str = ""
    rotation: Array = field(default_factory=lambda: np.eye(3))


class Drawing:
    """``observe`` each target with its reference; draw the ``portrait`` and the ``present``."""

    def __init__(self, model: Model, robot: Robot) -> None:
        self._primitives = [(p, orbits(p), Spread(p.portrait)) for p in model.primitives]
        self._primitive, self._orbits, self._spread = self._primitives[0]
        self._kinematics = Kinematics(robot)
        self._order = [model.response_names.index(name) for name in robot.joints]
        self._trail: deque[tuple[float, Array, Array]] = deque(maxlen=_TRAIL_POINTS)
        self._states = [UNSEEN.tracked for _ in self._orbits]
        self._time = -math.inf

    def choose(self, portrait: int) -> None:
        """Go on with another of the model's primitives."""
        chosen = self._primitives[min(portrait, len(self._primitives) - 1)]
        if chosen[0] is not self._primitive:
            (self._primitive, self._orbits, self._spread), self._time = chosen, -math.inf

    def observe(self, time: float, target: Array, reference: Array) -> None:
        """``reference`` is in the order of the model's joints."""
        if not 0 < (dt := time - self._time) < TRAIL:
            self._trail.clear()
            dt = 0.0
        self._time, self._target, self._reference = time, target, reference
        positions = self._orbits[0].position(target), self._orbits[1].position(reference)
        self._states = [
            track(last, dt, float(y), self._primitive.plane.smoothing)
            for last, y in zip(self._states, positions, strict=True)
        ]
        if not self._trail or time - self._trail[-1][0] >= TRAIL / _TRAIL_POINTS:
            self._trail.append((time, np.array(self._states), target))

    def present(self, target_phase: float, robot_phase: float) -> list[Shape]:
        """What moves, as of the last observation."""
        return [
            *self._phases(target_phase, robot_phase),
            *self._trails(),
            *self._scene(robot_phase),
        ]

    def portrait(self) -> list[Shape]:
        cross = np.array([[-1.4, 0], [1.4, 0], [0, -1.4], [0, 1.4]])
        rim = _direction(np.linspace(-math.pi * self._primitive.plane.cyclic, math.pi, 49))
        found = [Shape("axes/dial", "LINE_STRIP", _on("dial", rim), _WHITE, 0.004, 0.5)]
        for (name, rgb), orbit in zip(_SIDES.items(), self._orbits, strict=True):
            line = np.vstack([orbit.points, orbit.points[: self._primitive.plane.cyclic]])
            bars = orbit.points[:, None] + orbit.spread[:, None, None] * [[-1, 0], [1, 0]]
            found += [
                Shape(f"axes/{name}", "LINE_LIST", _on(name, cross), _WHITE, 0.004, 0.5),
                _caption(name, rgb, f"{name}: velocity by position"),
                Shape(f"orbits/{name}", "LINE_STRIP", _on(name, line), rgb, 0.008),
                Shape(f"spread/{name}", "LINE_LIST", _on(name, bars), rgb, 0.015, 0.15),
            ]
        return found

    def _phases(self, target: float, robot: float) -> list[Shape]:
        lead = math.remainder(robot - target, math.tau)
        arc = _on("dial", 0.8 * _direction(np.linspace(target, target + lead, 16)))
        words = f"robot {'leads' if lead >= 0 else 'lags'} by {abs(math.degrees(lead)):.0f} deg"
        found = [
            Shape("phases/lead", "LINE_STRIP", arc, _WHITE, 0.012),
            _caption("dial", _WHITE, words),
        ]
        for (name, rgb), phase in zip(_SIDES.items(), (target, robot), strict=True):
            ray = _on("dial", np.outer([0, 1.1], _direction(np.array(phase))))
            found.append(Shape(f"phases/{name}", "LINE_STRIP", ray, rgb, 0.02))
        return found

    def _trails(self) -> list[Shape]:
        times, states, targets = map(np.array, zip(*self._trail, strict=True))
        fading = np.clip(1 - (self._time - times) / TRAIL, 0.01, 1)
        lines = {"scene": (targets, TARGET)}
        found = []
        for index, (name, rgb) in enumerate(_SIDES.items()):
            points = _on(name, states[:, index] * [1, self._orbits[index].pace])
            lines[name] = points, rgb
            found.append(Shape(f"phases/{name} now", "SPHERE", points[-1:], rgb, 0.06))
        for name, (points, rgb) in lines.items() if len(times) > 1 else ():
            found.append(Shape(f"trails/{name}", "LINE_STRIP", points, rgb, 0.018, fading))
        return found

    def _scene(self, robot_phase: float) -> list[Shape]:
        joints, step = self._reference[self._order], 1e-5
        hands = self._kinematics.hands(joints)
        nudged = [self._kinematics.hands(joints + nudge) for nudge in step * np.eye(len(joints))]
        jacobians = np.moveaxis(np.array(nudged) - hands, 0, -1) / step
        covariance = self._spread.at(robot_phase)[np.ix_(self._order, self._order)]
        found = [Shape("scene/target", "SPHERE", self._target[None], TARGET, 0.1)]
        for index, (hand, jacobian) in enumerate(zip(hands[:, None], jacobians, strict=True)):
            variances, axes = np.linalg.eigh(jacobian @ covariance @ jacobian.T)
            size = 2 * np.sqrt(region_95(3) * np.maximum(variances, 1e-8))
            turn = axes * np.linalg.det(axes)
            found.append(Shape(f"scene/hand{index}", "SPHERE", hand, ROBOT, 0.04))
            found.append(
                Shape(f"region/hand{index}", "SPHERE", hand, ROBOT, size, 0.3, rotation=turn)
            )
        return found


def _direction(phases: Array) -> Array:
    return np.stack([-np.cos(phases), np.sin(phases)], axis=-1)


def _on(panel: str, points: Array) -> Array:
    return PANELS[panel] + PANEL_RADIUS * points.reshape(-1, 2) @ [[1, 0, 0], [0, 0, 1]]


def _caption(panel: str, rgb: Rgb, text: str) -> Shape:
    place = _on(panel, np.array([0, -1.8]))
    return Shape(f"captions/{panel}", "TEXT_VIEW_FACING", place, rgb, 0.08, text=text)
