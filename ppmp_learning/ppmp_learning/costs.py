"""The cost of a roll-out: the paper's for ball pushing, ours for catching, or a user's own."""

import importlib
import math
import runpy
from collections.abc import Callable

import numpy as np

from ppmp_core.base.errors import PPMPError
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.robot import Robot
from ppmp_learning.catching import catching
from ppmp_learning.episode import RATE, Episode, Log, resampled
from ppmp_learning.settings import CostSettings

Cost = Callable[[Episode], float]


def ball_push(episode: Episode, settings: CostSettings) -> float:
    """Equations 12 and 13. q̈ is in rad per frame² at 30 Hz: in rad/s² it would swamp the rest."""
    ball = episode.target[:, 0]
    terms = (
        (np.diff(episode.joints, 2, axis=0) ** 2).sum(axis=1).mean(),
        np.abs(settings.goal - ball).mean(),
        np.abs(episode.hands[:, :, 0] - ball[:, None]).mean(),
    )
    return float(np.dot(settings.weights, terms))


class Scorer:
    """From the logs of a roll-out to its cost, the same offline and on a robot."""

    def __init__(self, robot: Robot, settings: CostSettings) -> None:
        self._kinematics = Kinematics(robot)
        self._name = settings.function
        built_in: dict[str, Cost] = {
            "paper": lambda episode: ball_push(episode, settings),
            "catching": lambda episode: catching(episode, settings.catching),
        }
        self._cost = _load(self._name) if self._name else built_in[settings.kind]

    def score(self, targets: Log, states: Log, start: float, seconds: float) -> float:
        target = resampled(targets, "the target was", start, seconds)
        joints = resampled(states, "the joint states were", start, seconds)
        hands = np.array([self._kinematics.hands(row) for row in joints])
        try:
            cost = float(self._cost(Episode(np.arange(len(joints)) / RATE, target, joints, hands)))
        except Exception as error:
            raise PPMPError(f"the cost {self._name} failed: {error!r}") from error
        if not math.isfinite(cost):
            raise PPMPError(f"the cost {self._name} returned {cost}.")
        return cost


def _load(name: str) -> Cost:
    source, _, function = name.rpartition(":")
    if not source:
        raise PPMPError(f'cost.function must be file.py:function or module:function, not "{name}".')
    try:
        is_file = source.endswith(".py")
        names = runpy.run_path(source) if is_file else vars(importlib.import_module(source))
    except Exception as error:
        raise PPMPError(f"cost.function: cannot load {source}: {error!r}") from error
    if not callable(names.get(function)):
        raise PPMPError(f'cost.function: {source} has no function "{function}".')
    return names[function]
