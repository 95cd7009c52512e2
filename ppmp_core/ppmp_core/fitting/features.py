"""What the via-points and the radial basis take from the demonstrations."""

import math
from collections.abc import Sequence

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.extensions.features import Context, RadialBasis
from ppmp_core.extensions.via_points import COUNT, Passed, ViaPoints, aside, sideways
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.replay import passages
from ppmp_core.jit.vectors import norm
from ppmp_core.method.phase import PhasePlane

MARGIN = 1.1
"""A new aim shows this many times the most travel, or time, of any demonstration."""
MOST_PATIENCE = 2.0
"""However long they linger, a giver who does is followed after this long [s]."""
AT_THE_END = 0.7
"""A stroke's length is the median over its samples beyond this share of its furthest."""
LEAST = np.array([0.01, 0.06, 0.06])
"""The limits on veering and on both travels are at least these shares of the stroke."""

BUMPS = 24
OVERLAP = 1.5
"""A bump's deviation, in distances from a centre to its neighbour."""
_CLUSTERED, _ROUNDS = 2000, 10


def fit_via_points(demos: Sequence[Demonstration], plane: PhasePlane) -> ViaPoints | None:
    outs = [demo.target @ plane.axis - plane.centre + plane.scale for demo in demos]
    ends = [np.median(out[out >= min(AT_THE_END * out.max(), out.max())]) for out in outs]
    stroke = max(float(np.median(ends)), plane.scale)  # the plane's is too long, given jumps
    never = math.inf
    rule = ViaPoints(stroke, never, never, never, never, np.zeros((COUNT, len(plane.axis))))
    runs = [
        list(zip(passages(rule, plane, d.time, d.target), d.target, strict=True)) for d in demos
    ]
    arrivals = [late for run in runs if (late := [each for each in run if each[0].levels > COUNT])]
    if not arrivals:
        return None
    bows = [
        [-aside(rule, plane, state.places, level + 1, point) for level in range(COUNT)]
        for state, point in (late[len(late) // 4] for late in arrivals)
    ]
    rule = rule._replace(bow=np.median(bows, axis=0))
    signs = [_signs(rule, plane, state, point) for run in runs for state, point in run]
    least = np.array([1e-3, *(stroke * LEAST)])
    patience, veering, arriving, arrived = np.maximum(MARGIN * np.max(signs, 0), least).tolist()
    return ViaPoints(stroke, patience, veering, arriving, arrived, rule.bow)


def impatient(context: Context) -> Context:
    """For running. A portrait that is fitted so learns to trust the degraded tracker."""
    if (rule := context.via_points) is None:
        return context
    return context._replace(via_points=rule._replace(patience=min(rule.patience, MOST_PATIENCE)))


def _signs(rule: ViaPoints, plane: PhasePlane, state: Passed, point: Array) -> list[float]:
    """Of a new aim, in the order of their limits. A withdrawal has none."""
    if state.levels == 0 or state.doubt:
        return [0.0] * 4
    after, late = state.lingering, state.levels > COUNT
    veering = 0.0 if late or state.levels < 2 else norm(aside(rule, plane, state.places, 1, point))
    travels = late * sideways(plane, after.travel), sideways(plane, after.travel_arrived)
    return [after.since, veering, *travels]


def fit_radial_basis(targets: Array, height: float) -> RadialBasis:
    """Spread the bumps evenly over where the target goes, however long it stays anywhere."""
    from scipy.spatial.distance import cdist

    points = targets[np.linspace(0, len(targets) - 1, min(len(targets), _CLUSTERED)).astype(int)]
    centres = points[spread_out(points, BUMPS)]
    for _ in range(_ROUNDS):  # k-means draws them in from the stray samples at the edge
        nearest = cdist(points, centres).argmin(axis=1)
        centres = np.array([points[nearest == each].mean(axis=0) for each in np.unique(nearest)])
    apart = np.sort(cdist(centres, centres), axis=1)
    return RadialBasis(centres, OVERLAP * float(np.median(apart[:, 1])), height)


def spread_out(points: Array, count: int) -> list[int]:
    """Up to ``count`` rows, each the furthest from those before it."""
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())]
    gaps = np.linalg.norm(points - points[chosen[0]], axis=1)
    while len(chosen) < count and gaps.max() > 0:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return chosen
