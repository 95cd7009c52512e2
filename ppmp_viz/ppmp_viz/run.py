"""One run of a policy, in the form that the figures take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ppmp_core import Command
from ppmp_core.arrays import Array
from ppmp_core.fitting.evaluation import Comparison


@dataclass(frozen=True, eq=False)
class Run:
    """A simulation, or a recording with the model's response to it.

    Attributes:
        time: [s], shape (samples,).
        target: Shape (samples, dimensions).
        response: The hand, or what the model gave; shape (samples, dimensions).
        phases: φ_target and φ_robot [rad], shape (count, 2). Their times do not matter.
        truth: The response as recorded, if it was.
        chances: With skills, rows of a time [s] and then each one's probability.
    """

    time: Array
    target: Array
    response: Array
    phases: Array
    truth: Array | None = None
    chances: Array | None = None


def phases_of(commands: Sequence[Command]) -> Array:
    return np.reshape(
        [(each.target_phase, each.robot_phase) for each in commands if each.usable], (-1, 2)
    )


def run_of(take: Comparison) -> Run:
    chances = np.column_stack([take.time, take.probabilities]) if take.probabilities.size else None
    return Run(take.time, take.target, take.predicted, take.phases, take.truth, chances)
