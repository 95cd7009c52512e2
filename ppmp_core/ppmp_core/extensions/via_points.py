"""Where a stroke's target was as it passed set shares of its way.

Those places tell where it is aimed, from before a tracker degrades as the hands meet. If the giver
then takes another aim, they are moved to where that stroke would have passed.
"""

import math
from typing import NamedTuple

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.jit.compiling import compilable
from ppmp_core.jit.vectors import distance, dot, norm
from ppmp_core.method.phase import PhasePlane

LEVELS = (0.1, 0.3, 0.55, 0.8)
"""Shares of the stroke. The first is only the origin of its line; the rest are the via-points."""
COUNT = len(LEVELS) - 1

RELEASE = 0.2
"""A target that falls back this share behind a via-point will pass it anew."""
SETTLING, FORGETTING = 0.6, 4.0
"""Time constants, in radians of the target's phase: of a via-point that moves, and of travel."""
STILL = 0.15
"""The target has arrived once it is slower than this share of its usual top speed."""


class ViaPoints(NamedTuple):
    """What the demonstrations show of a stroke. More than that is a new aim.

    Attributes:
        stroke: Its length along the plane's axis.
        patience: The longest that they linger [s].
        veering: The furthest that the first via-point is from their line, until the last.
        arriving: The most sideways travel after the last.
        arrived: The most once the target has arrived.
        bow: From the straight line of a finished stroke to each of its usual via-points.
    """

    stroke: float
    patience: float
    veering: float
    arriving: float
    arrived: float
    bow: Array


class Lingering(NamedTuple):
    """What the target has done since it last passed a via-point, either way.

    Attributes:
        since: [s].
        calm: Its position, smoothed.
        travel: Counted no faster than a hand moves, so that a tracker's jumps add little.
        travel_arrived: The same, since it arrived.
    """

    since: float
    calm: Array
    arrived: bool
    travel: Array
    travel_arrived: Array


class Passed(NamedTuple):
    """What is known of the stroke so far.

    Attributes:
        levels: How many the target has passed.
        places: Where it did, with a row for each level. Those still ahead follow the target.
        doubt: 1 at any sign of a new aim or a second offer. It fades after the last via-point.
        aiming: That, smoothed: how readily the via-points are moved to the present aim.
    """

    levels: int
    places: Array
    doubt: float
    aiming: float
    lingering: Lingering


_NONE = np.zeros(0)
NOT_BEGUN = Passed(0, np.zeros((0, 0)), 0.0, 0.0, Lingering(0.0, _NONE, False, _NONE, _NONE))


@compilable
def pass_by(
    rule: ViaPoints, plane: PhasePlane, last: Passed, dt: float, before: Array, point: Array
) -> Passed:
    """The target has moved from ``before`` to ``point``."""
    was, share, after = _share(rule, plane, before), _share(rule, plane, point), last.lingering
    held, radians = last.levels if dt else 0, dt * plane.speed / plane.scale
    if held <= COUNT or share < LEVELS[1] or _withdraws(rule, plane, after):
        while held and share < max(LEVELS[held - 1] - RELEASE, LEVELS[held - 1] / 2):
            held -= 1
    levels = held
    while levels <= COUNT and share >= LEVELS[levels]:
        levels += 1

    if dt and levels == last.levels:
        after = _linger(plane, after, dt, before, point)
    else:
        after = Lingering(0.0, before if dt else point, False, 0 * point, 0 * point)
    doubt = last.doubt * (math.exp(-radians / FORGETTING) if levels > COUNT else 1.0)
    if not (dt and levels):
        doubt = 0.0
    elif held < last.levels or _aims_anew(rule, plane, last.places, after, held, before):
        doubt = 1.0

    places, keep = np.empty((COUNT + 1, len(point))), math.exp(-radians / SETTLING)
    aiming = doubt + keep * (last.aiming - doubt) if dt else 0.0
    for level in range(COUNT + 1):
        if not dt:
            place = point
        elif level >= held:
            part = max(LEVELS[level] - was, 0) / max(share - was, 1e-12) if level < levels else 1.0
            place = before + part * (point - before) + keep * (last.places[level] - before)
        elif level and aiming:
            pull = aside(rule, plane, last.places, level, point)
            place = last.places[level] + aiming * (1 - keep) * pull
        else:
            place = last.places[level]
        for axis in range(len(point)):
            places[level, axis] = place[axis]
    return Passed(levels, places, doubt, aiming, after)


@compilable
def aside(rule: ViaPoints, plane: PhasePlane, places: Array, level: int, point: Array) -> Array:
    """Across the axis, from a via-point to the usual path from the origin to the target."""
    ahead = max(_share(rule, plane, point), LEVELS[level])
    along = (LEVELS[level] - LEVELS[0]) / (ahead - LEVELS[0])
    bowed = min((ahead - LEVELS[level]) / (1 - LEVELS[level]), 1.0)
    way = places[0] + along * (point - places[0]) + bowed * rule.bow[level - 1] - places[level]
    return way - dot(plane.axis, way) * plane.axis


@compilable
def sideways(plane: PhasePlane, travel: Array) -> float:
    return math.sqrt(max(dot(travel, travel) - dot(plane.axis, travel) ** 2, 0.0))


@compilable
def _aims_anew(
    rule: ViaPoints, plane: PhasePlane, places: Array, after: Lingering, levels: int, point: Array
) -> bool:
    if levels > COUNT:
        if sideways(plane, after.travel) > rule.arriving:
            return True
    elif levels > 1 and norm(aside(rule, plane, places, 1, point)) > rule.veering:
        return True
    return after.since > rule.patience or sideways(plane, after.travel_arrived) > rule.arrived


@compilable
def _withdraws(rule: ViaPoints, plane: PhasePlane, after: Lingering) -> bool:
    """As a hand does, and not as a tracker that loses it."""
    return after.since > rule.patience or dot(plane.axis, after.travel) < -RELEASE * rule.stroke


@compilable
def _linger(
    plane: PhasePlane, last: Lingering, dt: float, before: Array, point: Array
) -> Lingering:
    radians = dt * plane.speed / plane.scale
    calm = point + math.exp(-radians / SETTLING) * (last.calm - point)
    slow = distance(point, calm) < STILL * SETTLING * plane.scale
    settled = last.since * plane.speed / plane.scale > SETTLING
    step = (point - before) * min(plane.speed * dt / max(distance(point, before), 1e-300), 1.0)
    keep = math.exp(-radians / FORGETTING)
    return Lingering(
        last.since + dt,
        calm,
        last.arrived or (slow and settled),
        keep * last.travel + step,
        keep * last.travel_arrived + step if last.arrived else last.travel_arrived,
    )


@compilable
def _share(rule: ViaPoints, plane: PhasePlane, point: Array) -> float:
    return (dot(plane.axis, point) - plane.centre + plane.scale) / rule.stroke
