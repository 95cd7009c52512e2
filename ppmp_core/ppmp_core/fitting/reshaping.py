"""Changes a portrait by a few weights, so that learning can alter a motion and not only time it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ppmp_core.errors import PPMPError
from ppmp_core.method.coupling import basis
from ppmp_core.method.phase import Grid
from ppmp_core.model import Model

WEIGHTS = 12


def reshaped(model: Model, weights: Sequence[float]) -> Model:
    """A copy whose mean response is moved along its own principal direction.

    Args:
        model: What to start from.
        weights: Of bases of φ_robot, in halves of the response's extent. Positive is the way that
            the response goes as the target advances. No weights change nothing.
    """
    if not len(weights):
        return model
    if len(weights) != WEIGHTS or not np.isfinite(weights).all():
        raise PPMPError(f"reshaping the portrait needs {WEIGHTS} finite weights.")
    portrait, axis = model.primitive.portrait, model.primitive.plane.axis
    mean = portrait.mean.copy()
    response, progress = mean[:, portrait.given :], mean[:, : len(axis)] @ axis
    path = response - response.mean(axis=0)
    direction = np.linalg.svd(path, full_matrices=False)[2][0]
    along = path @ direction
    offsets = basis(Grid(len(mean), model.cyclic).nodes, WEIGHTS, model.cyclic) @ weights
    response += np.outer(offsets, direction * math.copysign(np.ptp(along) / 2, along @ progress))
    return model.with_primitive(portrait=replace(portrait, mean=mean))
