"""Run a policy over recorded targets, sample by sample."""

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.policy import Policy, Status


def predict(policy: Policy, time: Array, target: Array) -> tuple[Array, list[Status]]:
    """The response and status at each sample, from a reset policy that never sees ahead."""
    policy.reset()
    commands = list(map(policy.step, time.tolist(), target))
    return np.array([each.position for each in commands]), [each.status for each in commands]


def rms_distance(predicted: Array, truth: Array) -> float:
    """The root mean square of the distance between matching rows."""
    return float(np.sqrt(((predicted - truth) ** 2).sum(axis=1).mean()))
