"""Run a policy over recorded targets, sample by sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ppmp_core.base.arrays import Array
from ppmp_core.fitting.demonstration import resample
from ppmp_core.fitting.region import region_95
from ppmp_core.policy import Command, Policy, Status


def respond(policy: Policy, time: Array, target: Array) -> list[Command]:
    """The command at each sample, from a reset policy that never sees ahead."""
    policy.reset()
    return list(map(policy.step, time.tolist(), target))


def predict(policy: Policy, time: Array, target: Array) -> tuple[Array, list[Status]]:
    """The response and the status at each sample."""
    commands = respond(policy, time, target)
    return np.array([each.position for each in commands]), [each.status for each in commands]


def within_95(commands: Sequence[Command], truth: Array) -> NDArray[np.bool_]:
    """For each sample, whether the true response lies in the predicted 95% region."""
    squares = [
        error @ np.linalg.solve(command.covariance + 1e-30 * np.eye(len(error)), error)
        for command, error in zip(commands, truth - [c.position for c in commands], strict=True)
    ]
    return np.array(squares) <= region_95(truth.shape[1])


def rms_distance(predicted: Array, truth: Array) -> float:
    """The root mean square of the distance between matching rows."""
    return float(np.sqrt(((predicted - truth) ** 2).sum(axis=1).mean()))


@dataclass(frozen=True, eq=False)
class Comparison:
    """A policy's commands for one recording, beside the recorded response."""

    name: str
    time: Array
    target: Array
    commands: Sequence[Command]
    truth: Array

    @property
    def predicted(self) -> Array:
        return np.array([command.position for command in self.commands])

    @property
    def rms_error(self) -> float:
        return rms_distance(self.predicted, self.truth)

    @property
    def within_95(self) -> float:
        return float(within_95(self.commands, self.truth).mean())

    @property
    def delay(self) -> float:
        """The shift in time, of up to half a second, that best explains the error [s]."""
        shifts, predicted = sorted(np.arange(-50, 51) / 100, key=abs), self.predicted
        earlier = (resample(self.time, self.truth, self.time - shift) for shift in shifts)
        return float(shifts[np.argmin([(predicted - each).var(axis=0).sum() for each in earlier])])
