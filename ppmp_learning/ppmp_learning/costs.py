"""The cost of a roll-out: the paper's for ball pushing, ours for catching, or a user's own."""

import math
from collections.abc import Callable

import numpy as np

from ppmp_core.errors import PPMPError
from ppmp_core.io.plugins import load_named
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
        self._kinematics, self._name = Kinematics(robot), settings.function
        self._cost = cost_function(settings)

    def score(self, targets: Log, states: Log, start: float, seconds: float) -> float:
        episode = episode_of(self._kinematics, targets, states, start, seconds)
        return checked_cost(self._cost, self._name, episode)


def episode_of(
    kinematics: Kinematics, targets: Log, states: Log, start: float, seconds: float
) -> Episode:
    target = resampled(targets, "the target was", start, seconds)
    joints = resampled(states, "the joint states were", start, seconds)
    hands = np.array([kinematics.hands(row) for row in joints])
    return Episode(np.arange(len(joints)) / RATE, target, joints, hands)


def cost_function(settings: CostSettings) -> Cost:
    """``function`` may also name a task's class, which stands for its method ``cost``."""
    if settings.function:
        found = load_named(settings.function, "cost.function")
        return found().cost if isinstance(found, type) and hasattr(found, "cost") else found
    if settings.kind == "catching":
        return lambda episode: catching(episode, settings.catching)
    return lambda episode: ball_push(episode, settings)


def checked_cost(cost: Cost, name: str, episode: Episode) -> float:
    try:
        value = float(cost(episode))
    except Exception as error:
        raise PPMPError(f"the cost {name} failed: {error!r}") from error
    if not math.isfinite(value):
        raise PPMPError(f"the cost {name} returned {value}.")
    return value
