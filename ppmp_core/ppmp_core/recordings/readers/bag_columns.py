"""A bag's numbers as columns, named as PlotJuggler names them: /hand/pose/position/x."""

import array
import dataclasses
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ppmp_core.errors import PPMPError
from ppmp_core.recordings.readers.bag import Bag, stamp_of
from ppmp_core.recordings.readers.source import Column, Series, Source

MAX_ARRAY = 256
"""A longer array is a scan or an image, and no set of channels."""

_NO_CHANNELS = (
    "Image",
    "CameraInfo",
    "Log",
    "PointCloud2",
    "LaserScan",
    "ParameterEvent",
    "Marker",
    "MarkerArray",
    "DiagnosticArray",
)
_VARYING = ("JointState", "TFMessage", "tfMessage")
"""Each of these messages may name other joints or frames."""


def bag_source(bag: Bag) -> Source:
    places: dict[tuple[str, str], None] = {}
    others, damage = [], None
    notes = ["it is cut short, and was read up to its last whole message."] * bag.cut_short
    for topic, kind in bag.topics.items():
        found = len(places)
        if not bag.counts[topic]:
            others.append(f"{topic} (empty)")
        elif not bag.decodes(topic):
            others.append(f"{topic} ({kind}, which the bag does not define)")
        else:
            count = 0 if kind.endswith(_NO_CHANNELS) else None if kind.endswith(_VARYING) else 1
            try:
                for _, received, message in itertools.islice(bag.messages([topic]), count):
                    places |= {(topic, field): None for field, _, _ in _fields(message, received)}
            except PPMPError as error:
                notes.append(f"{topic} is damaged, and was left out.")
                damage = error
            if len(places) == found:
                others.append(f"{topic} ({kind})")
    if damage and not places:
        raise damage
    listed = list(places)

    def read(chosen: Sequence[int]) -> list[Series]:
        pairs = {listed[index]: array.array("d") for index in chosen}
        for topic, received, message in bag.messages({topic for topic, _ in pairs}):
            for field, stamp, value in _fields(message, received):
                if (topic, field) in pairs:
                    pairs[topic, field].extend((stamp, value))
        return [(rows[0::2], rows[1::2]) for rows in (np.array(pairs[listed[i]]) for i in chosen)]

    def label(topic: str, field: str) -> str:
        joint, _, measure = field[1:].rpartition("/")
        return joint if bag.topics[topic].endswith("JointState") and measure == "position" else ""

    columns = [Column(topic + field, "SI", label(topic, field)) for topic, field in listed]
    return Source("ROS 1 bag" if bag.ros1 else "ROS 2 bag", columns, read, notes, others)


def _fields(message: Any, received: int) -> Iterator[tuple[str, float, float]]:
    """Each number's path, its stamp and its value."""
    stamp = stamp_of(message, received)
    if message.__msgtype__.endswith("JointState"):
        for measure in ("position", "velocity", "effort"):
            for joint, value in zip(message.name, getattr(message, measure).tolist(), strict=False):
                yield f"/{joint}/{measure}", stamp, value
    elif message.__msgtype__.endswith(_VARYING):
        for each in message.transforms:
            for path, value in _numbers(each.transform, f"/{each.child_frame_id.strip('/')}"):
                yield path, stamp_of(each, received), value
    else:
        yield from ((path, stamp, value) for path, value in _numbers(message, ""))


def _numbers(value: Any, path: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, int | float):
        yield path, value
    elif isinstance(value, np.ndarray | list):
        for index, each in enumerate(value if len(value) <= MAX_ARRAY else ()):
            yield from _numbers(
                each.item() if isinstance(each, np.generic) else each, f"{path}/{index}"
            )
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            constant = field.default is not dataclasses.MISSING
            if not (constant or re.search("^header$|^layout$|covariance", field.name, re.I)):
                yield from _numbers(getattr(value, field.name), f"{path}/{field.name}")
