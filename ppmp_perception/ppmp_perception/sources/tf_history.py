"""Where a frame was, from the transforms in a bag."""

import array
from collections import defaultdict

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.io.stamps import seconds
from ppmp_core.recordings.readers.bag import Bag
from ppmp_core.robots.pose import quaternion_matrix
from ppmp_perception.bodies import pose_in
from ppmp_perception.tracker import Placement

_TOPICS = ("/tf_static", "/tf")


class TfHistory:
    """It keeps only the transforms between the two frames, and interpolates as tf2 does."""

    def __init__(self, bag: Bag, frame: str, within: str) -> None:
        self._up, self._down = _way(bag, frame.lstrip("/"), within.lstrip("/"))
        rows: dict[str, array.array[float]] = defaultdict(lambda: array.array("d"))
        self._static: set[str] = set()
        for topic, _, message in bag.messages(_TOPICS):
            for each in message.transforms:
                if (child := each.child_frame_id.lstrip("/")) in (*self._up, *self._down):
                    rows[child].extend((seconds(each.header.stamp), *pose_in(each)))
                    self._static |= {child} if topic == "/tf_static" else set()
        tables = {child: np.reshape(own, (-1, 8)) for child, own in rows.items()}
        self._rows = {
            child: np.asfortranarray(own[own[:, 0].argsort(kind="stable")])
            for child, own in tables.items()
        }

    def placement(self, stamp: float) -> Placement | None:
        """None before the first transform, and after the last."""
        ends = [np.eye(4), np.eye(4)]
        for side, children in enumerate((self._up, self._down)):
            for child in children:
                if (matrix := self._at(child, stamp)) is None:
                    return None
                ends[side] = matrix @ ends[side]
        whole: Array = np.linalg.solve(ends[1], ends[0]).astype(float)
        return whole[:3, :3], whole[:3, 3]

    def _at(self, child: str, stamp: float) -> Array | None:
        rows = self._rows[child]
        row = rows[-1]
        if child not in self._static:
            if not rows[0, 0] <= stamp <= rows[-1, 0]:
                return None
            index = int(np.searchsorted(rows[:, 0], stamp))
            before, after = rows[max(index - 1, 0)], rows[index].copy()
            after[4:] *= np.copysign(1, before[4:] @ after[4:])
            row = after + (before - after) * (after[0] - stamp) / (after[0] - before[0] or 1)
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = quaternion_matrix(row[4:]), row[1:4]
        return matrix


def _way(bag: Bag, frame: str, within: str) -> tuple[list[str], list[str]]:
    """From each of the two, the frames below the one that they share."""
    parents: dict[str, str] = {}

    def lineage(name: str) -> list[str]:
        names = [name]
        while names[-1] in parents and parents[names[-1]] not in names:
            names.append(parents[names[-1]])
        return names

    messages = bag.messages(_TOPICS)
    while True:
        up, down = lineage(frame), lineage(within)
        if shared := next((name for name in up if name in down), None):
            return up[: up.index(shared)], down[: down.index(shared)]
        if (found := next(messages, None)) is None:
            raise PPMPError(
                f'its /tf and /tf_static have no transform from "{frame}" to "{within}". Record '
                "both, or give the camera a fixed pose in a --scenario."
            )
        for each in found[2].transforms:
            parents[each.child_frame_id.lstrip("/")] = each.header.frame_id.lstrip("/")
