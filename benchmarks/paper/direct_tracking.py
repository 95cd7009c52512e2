"""The paper's baseline of section 4.2: the hands servo toward where the ball is seen."""

import numpy as np
from numpy.typing import ArrayLike

from ppmp_bringup.scenario import Scenario
from ppmp_core import Command, Policy
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.pose import Pose


class DirectTracking(Policy):
    """It has the demonstration's grip and workspace, and the same camera, limiter and robot."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario.policy.load().model)
        self._kinematics = Kinematics(scenario.robot)
        poses = self.model.primitive.portrait.mean[:, self.model.primitive.portrait.given :]
        hands = np.array([self._kinematics.hands(pose) for pose in poses])
        self._grip = (hands - hands.mean(axis=1, keepdims=True)).mean(axis=0)
        middle = hands.mean(axis=1)
        room = np.array([0, 0.3, 0.1])
        self._workspace = middle.min(axis=0) - room, middle.max(axis=0) + room
        self._turns = np.array([[Pose(rpy=(0, 0, yaw)).rotation for yaw in (0.15, -0.15)]])
        self._touch = np.array([scenario.target.radius, 0, 0])

    def step(self, time: float, target: ArrayLike) -> Command:
        command = super().step(time, target)
        goal = np.clip(np.asarray(target) - self._touch, *self._workspace)
        command.position = self._kinematics.follow((goal + self._grip)[None], self._turns)[0][0]
        return command
