"""From what a running graph publishes to shapes."""

from collections.abc import Mapping

import numpy as np

from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_core.method.portrait import Spread
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.robot import Robot
from ppmp_viz.live.panels import Panels
from ppmp_viz.live.scene import hand_shapes, target_shapes
from ppmp_viz.live.shape import Moment, Shape, Trail
from ppmp_viz.orbits import titles


class Drawing:
    """Hand it each target and each reference, at any rate and in any order.

    Attributes:
        moment: None while the policy has no target.
        portrait: Which of the model's primitives the moment's phases are on.
        reference: The last one, in the order of the robot's joints.
    """

    def __init__(self, model: Model, robot: Robot) -> None:
        self._names, self._titles = model.response_names, titles(model)
        self._panels = [Panels(each) for each in model.primitives]
        self._spreads = [Spread(each.portrait) for each in model.primitives]
        self._kinematics, self._trail = Kinematics(robot), Trail()
        self._order = [model.response_names.index(name) for name in robot.joints]
        self.moment: Moment | None = None
        self.portrait = 0
        self.reference: Array | None = None

    @property
    def title(self) -> str:
        return self._titles[self._shown]

    def see_target(self, time: float, point: Array) -> None:
        if np.isfinite(point).all():
            self._trail.add(time, point)
            for each in self._panels:
                each.target.observe(time, point)

    def see_reference(self, time: float, joints: Mapping[str, float]) -> None:
        values = np.array([joints.get(name, np.nan) for name in self._names])
        if np.isfinite(values).all():
            self.reference = values[self._order]
            for each in self._panels:
                each.robot.observe(time, values)

    def panels(self) -> dict[str, list[Shape]]:
        return self._panels[self._shown].shapes(self.moment)

    def scene(self) -> list[Shape]:
        if not (self.moment and self._trail) or self.reference is None:
            return []
        # While skills are blended, the node's deviations are wider than the leading portrait's.
        own, deviation = (
            self._spreads[self._shown].at(self.moment.robot_phase),
            self.moment.deviation,
        )
        if len(deviation) == len(own):
            scales = deviation / np.sqrt(np.maximum(own.diagonal(), 1e-18))
            own = own * np.outer(scales, scales)
        covariance = own[np.ix_(self._order, self._order)]
        return target_shapes(self._trail) + hand_shapes(
            self._kinematics, self.reference, covariance
        )

    @property
    def _shown(self) -> int:
        return min(self.portrait, len(self._panels) - 1)
