"""Find what should not be used without a word: doubtful units, and unlike demonstrations."""

from collections.abc import Sequence

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.recordings.names import are_positions
from ppmp_core.recordings.recording import Channel

MIN_SI, MAX_SI = 0.002, 15.0
"""A hand, a ball or a joint in a lab moves by between this many metres or radians."""

SIZE_RATIO = 5.0
DISTANCE_RATIO, DISTANCE_SHARE = 4.0, 0.8
"""An odd demonstration is this many times further from the median than most, and by this share of
the motion's extent."""


def doubtful_unit(channel: Channel, role: str) -> str | None:
    values = channel.complete().values
    extent = float(np.ptp(np.quantile(values, [0.02, 0.98], axis=0), axis=0).max())
    if 0 < extent < MIN_SI and channel.has_unit:
        return f"the {role} moves by only {extent:.2g} in SI units. Is its unit right?"
    if extent <= MAX_SI:
        return None
    if channel.has_unit:
        return (
            f"the {role} moves by {extent:.0f} in SI units. Is the unit that the file names right?"
        )
    point = are_positions(channel.names)
    return (
        f"the {role} names no unit and moves by {extent:.0f}, which looks like "
        f"{'millimetres or centimetres' if point else 'degrees'}. It is taken as it is; "
        f"to convert it, pass --unit {'mm' if point else 'deg'} or name the unit in the header."
    )


def unlike_the_others(demos: Sequence[Demonstration], cyclic: bool) -> dict[int, str]:
    """The reason for each odd one, by its index. Of two that differ, both are named."""
    reasons: dict[int, str] = {}
    for role in ("target", "response"):
        paths: list[Array] = [getattr(demo, role) for demo in demos]
        extents = np.array([np.linalg.norm(np.ptp(path, axis=0)) for path in paths]) + 1e-300
        usual = float(np.exp(np.median(np.log(extents))))
        limit = SIZE_RATIO if len(demos) > 2 else SIZE_RATIO**0.5
        for index in np.flatnonzero(np.abs(np.log(extents / usual)) > np.log(limit)).tolist():
            sizes = f"moves by {extents[index]:.3g}, where {usual:.3g} is usual"
            reasons.setdefault(index, f"its {role} {sizes}. Is its unit another?")
        marks = np.array([[path.mean(axis=0)] if cyclic else [path[0], path[-1]] for path in paths])
        if not cyclic:
            travel = marks[:, 1] - marks[:, 0]
            backwards = travel @ np.median(travel, axis=0) < -((usual / 2) ** 2)
            for index in np.flatnonzero(backwards).tolist():
                reasons.setdefault(index, f"its {role} moves the opposite way.")
        distances = np.linalg.norm(marks - np.median(marks, axis=0), axis=2).max(axis=1)
        far = distances > max(DISTANCE_RATIO * np.median(distances), DISTANCE_SHARE * usual)
        for index in np.flatnonzero(far).tolist():
            where = "is centred" if cyclic else "starts or ends"
            reasons.setdefault(
                index, f"its {role} {where} {distances[index]:.3g} from where the others' do."
            )
    return reasons
