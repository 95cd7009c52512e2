"""Lets the response be a curved function of the target.

The portrait is also conditioned on how near the target is to each of some places. Far from all of
them that has no effect, so the map is straight again and does not run away.
"""

from typing import NamedTuple

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.compiling import compilable
from ppmp_core.base.vectors import squared_distances


class Bend(NamedTuple):
    """Gaussian bumps over the target's space.

    Attributes:
        centres: Shape (bumps, target dimensions). Without any, the map is straight.
        width: Their deviation, in the target's unit.
        height: In the target's unit too, so that one regularisation serves both.
    """

    centres: Array
    width: float
    height: float


STRAIGHT = Bend(np.zeros((0, 0)), 1.0, 0.0)


@compilable
def bumps(bend: Bend, point: Array) -> Array:
    return bend.height * np.exp(squared_distances(bend.centres, point) * (-0.5 / bend.width**2))
