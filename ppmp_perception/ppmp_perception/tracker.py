"""Follows one target from frame to frame, in the robot's frame, among things of its colour."""

import math
from collections.abc import Sequence

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.robots.pose import OPTICAL_AXES, Pose
from ppmp_perception.detector import Detector
from ppmp_perception.frame import Frame
from ppmp_perception.settings import Target
from ppmp_perception.shapes import Sighting

LIFE = 5.0  # s out of sight
DRIFT, MAX_DRIFT = 0.3, 0.4
"""How fast [m/s] and how far [m] one may have moved while out of sight."""

DASH, PACE = 8.0, 3.0
"""A lost target moves no faster than the first for 0.1 s, and the second from then on [m/s]."""

CONFIRMED = 3
"""After this many frames in a row, what is tracked is trusted enough to tell look-alikes by."""

SLACK_SPEED = 1.0
"""The window allows for this error in the predicted velocity [m/s]; a bounce takes a search."""

SURVEY_INTERVAL = 1.0
"""While tracking, the whole frame is searched this often for look-alikes [s]."""

EQUAL_FIT = 0.12
MAX_COAST = 0.1
"""An unseen target is taken to keep its velocity this long [s]."""

Placement = tuple[Array, Array]
"""The rotation and origin of the optical frame in the robot's."""
Seen = list[tuple[Array, Sighting]]
"""Each with its place in the robot's frame, the best fit first."""


class LookAlikes:
    """Places are in the robot's frame."""

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._known: list[tuple[Array, float]] = []

    @property
    def places(self) -> list[Array]:
        return [place for place, _ in self._known]

    def clear(self) -> None:
        self._known = []

    def is_at(self, position: Array, expected: Array) -> bool:
        """Whether one of them explains a position better than the expected target does."""
        if not self._known:
            return False
        nearer = min(self._radius, math.dist(position, expected))
        return any(math.dist(position, place) < nearer for place in self.places)

    def survey(self, time: float, others: Sequence[Array]) -> None:
        """Take all that was seen besides the target. As many as are missing count as hidden."""
        known = self._alive(time)
        hidden = [
            (place, when)
            for place, when in known
            if all(math.dist(place, other) > self._radius for other in others)
        ]
        missing = max(len(known) - len(others), 0)
        self._known = [(place, time) for place in others] + hidden[:missing]

    def claim(self, time: float, places: Sequence[Array], ruled_out: Sequence[bool]) -> list[int]:
        """With the target lost, each takes the nearest place that it may have moved to.

        It may also take one that is ``ruled_out`` for the target. Returns the indices left over.
        """
        left, known = list(range(len(places))), self._alive(time)
        for number, (before, when) in enumerate(known):
            reach = 1.5 * self._radius + min(DRIFT * (time - when), MAX_DRIFT)
            distances = {index: math.dist(places[index], before) for index in left}
            if fitting := [i for i in left if distances[i] < reach or ruled_out[i]]:
                left.remove(nearest := min(fitting, key=distances.__getitem__))
                known[number] = places[nearest], time
        self._known = known
        return left

    def _alive(self, time: float) -> list[tuple[Array, float]]:
        return [(place, when) for place, when in self._known if time - when < LIFE]


def fixed_placement(camera: Pose) -> Placement:
    return camera.rotation @ OPTICAL_AXES, np.array(camera.position)


class Tracker:
    """It looks in a small window where the target should be, and everywhere only if it must."""

    def __init__(self, target: Target) -> None:
        self._detector, self._radius = Detector(target), target.radius
        self._box = target.lower, target.upper
        self.look_alikes = LookAlikes(target.radius)
        self.reset()

    def reset(self) -> None:
        self._position, self._velocity = np.zeros(3), np.zeros(3)
        self._seen = self._surveyed = -math.inf
        self._streak = 0
        self._equals: list[Array] = []
        self.look_alikes.clear()

    def update(self, time: float, frame: Frame, camera: Placement) -> Array | None:
        """The target's position, or None if it is not in view."""
        if time < self._seen:  # a recording has begun again
            self.reset()
        dt = time - self._seen
        expected = self._position + self._velocity * min(dt, MAX_COAST)
        position = self._look_near(frame, camera, expected, dt) if self._streak else None
        if position is None or self._equals or time - self._surveyed >= SURVEY_INTERVAL:
            position = self._search(time, frame, camera, expected, position)
        if position is None:
            self._streak = 0
            return None
        moved = self._streak and dt > 0
        self._velocity = (position - self._position) / dt if moved else np.zeros(3)
        self._position, self._seen, self._streak = position, time, self._streak + 1
        return position

    def _look_near(
        self, frame: Frame, camera: Placement, expected: Array, dt: float
    ) -> Array | None:
        rotation, origin = camera
        place, slack = (expected - origin).dot(rotation), 0.015 + SLACK_SPEED * min(dt, MAX_COAST)
        if sighting := self._detector.near(frame, place.tolist(), slack):
            position = rotation.dot(sighting.centre) + origin
            if self._is_allowed(position) and not self.look_alikes.is_at(position, expected):
                return position
        return None

    def _search(
        self, time: float, frame: Frame, camera: Placement, expected: Array, tracked: Array | None
    ) -> Array | None:
        """Sort all that is in view into the target and its look-alikes."""
        rotation, origin = camera
        distance = math.inf if tracked is None else math.dist(tracked, origin)
        seen = [
            (rotation @ s.centre + origin, s) for s in self._detector.everywhere(frame, distance)
        ]
        seen = [(place, sighting) for place, sighting in seen if self._is_allowed(place)]
        places, self._surveyed = [place for place, _ in seen], time
        if self._seen == -math.inf:
            return self._first(time, seen)
        if (mover := self._first_to_move(places)) is not None:
            tracked, self._equals, self._streak = mover, [], 0
            self.look_alikes.clear()
        if tracked is None:
            return self._recover(time, seen, expected)
        if not 0 < self._streak < CONFIRMED:
            others = [place for place in places if math.dist(place, tracked) > self._radius]
            self.look_alikes.survey(time, others)
        return tracked

    def _first(self, time: float, seen: Seen) -> Array | None:
        fits = [(place, sighting.misfit) for place, sighting in seen if sighting.distinct]
        best = [place for place, misfit in fits if misfit < fits[0][1] + EQUAL_FIT]
        if not best:
            return None
        self._equals = best if len(best) > 1 else []
        self.look_alikes.survey(time, [place for place, _ in seen if place is not best[0]])
        return best[0]

    def _first_to_move(self, places: list[Array]) -> Array | None:
        """Of several things that fit equally well at the start, this one is the target."""
        if len(places) <= len(self._equals):
            for place in places:
                if min(math.dist(place, start) for start in self._equals) > self._radius / 2:
                    return place
        return None

    def _recover(self, time: float, seen: Seen, expected: Array) -> Array | None:
        """The nearest thing that is no look-alike, and that the target could have reached."""
        unseen = time - self._seen
        reach = 2 * self._radius + PACE * unseen + (DASH - PACE) * min(unseen, MAX_COAST)
        distances = [math.dist(place, expected) for place, _ in seen]
        # In the first frame without the target, a look-alike may have moved since the survey.
        ruled_out = [self._streak >= CONFIRMED and distance > reach for distance in distances]
        free = self.look_alikes.claim(time, [place for place, _ in seen], ruled_out)
        near = [
            i for i in free if distances[i] < (reach if seen[i][1].distinct else 2 * self._radius)
        ]
        return seen[min(near, key=distances.__getitem__)][0] if near else None

    def _is_allowed(self, position: Array) -> bool:
        (x, y, z), low, high = position.tolist(), *self._box
        return low[0] <= x <= high[0] and low[1] <= y <= high[1] and low[2] <= z <= high[2]
