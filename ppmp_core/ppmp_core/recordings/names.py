"""Which columns a user's word for a channel stands for."""

import re
from collections.abc import Sequence

from ppmp_core.recordings.formats.source import Column

_POSES = (
    ("", "q"),
    ("position_", "orientation_"),
    ("pos_", "quat_"),
    ("point_", "q"),
    ("vector_", "q"),
    ("translation_", "rotation_"),
    ("pose_position_", "pose_orientation_"),
    ("pose_pose_position_", "pose_pose_orientation_"),
    ("transform_translation_", "transform_rotation_"),
)
"""What may stand between a thing's name and the axis of its position, and of its quaternion."""


def key(name: str) -> str:
    """A name without its letter case and its choice of word separator."""
    return re.sub(r"[\s._:/-]+", "_", name.casefold()).strip("_")


def is_quaternion(name: str) -> bool:
    return bool(re.search(r"((^|_)q|(quat|quaternion|orientation)_?)[xyzw]$", key(name)))


def is_position(name: str) -> bool:
    """Whether a column is an axis of a point, and not of a rotation."""
    turning = re.search(r"(^|_)(r|rot|rotation|angle|angular|euler)_?[xyz]$", key(name))
    return bool(re.search(r"^[xyz]_|[xyz]$", key(name))) and not (turning or is_quaternion(name))


def matches(word: str, columns: Sequence[Column], poses: bool) -> list[list[int]]:
    """Each way to read the word: as it is, or else with the start left out, such as a subject."""
    wanted, keys = key(word), [key(column.name) for column in columns]
    if not wanted:
        return []
    if found := _match(wanted, keys, poses):
        return [found]
    if labelled := [[i] for i, column in enumerate(columns) if key(column.label) == wanted]:
        return labelled
    inner = re.compile(rf"(.+?_){re.escape(wanted)}(?![a-z])")
    starts = dict.fromkeys(match[1] for name in keys if (match := inner.match(name)))
    return [found for start in starts if (found := _match(start + wanted, keys, poses))]


def channels(columns: Sequence[Column]) -> dict[str, list[int]]:
    """The columns in the groups that a person would name."""
    groups: dict[str, list[int]] = {}
    for index, column in enumerate(columns):
        name = re.sub(
            r"(?i)[\W_][xyz]$|^[xyz]_|(?<=_q)[xyzw]$|(?<=/orientation)/w$|(?<=/rotation)/w$",
            "",
            column.name,
        )
        if column.label:
            name = re.sub(rf"/{re.escape(column.label)}/position$|\d+$", "", column.name)
        groups.setdefault(name, []).append(index)
    return groups


def _match(wanted: str, keys: list[str], poses: bool) -> list[int]:
    options = [[wanted]]
    for position, turn in _POSES:
        point = [f"{wanted}_{position}{axis}" for axis in "xyz"]
        options += [point + [f"{wanted}_{turn}{axis}" for axis in "xyzw"]] * poses + [point]
    options.append([f"{axis}_{wanted}" for axis in "xyz"])
    present = set(keys)
    for option in options:
        if present.issuperset(option):
            return [index for name in option for index, other in enumerate(keys) if other == name]
    stem = re.escape(wanted)
    for pattern in (rf"[xyz]_{stem}_.+", rf"{stem}_.+_position", rf"{stem}(_.+|\d+|[xyz])"):
        if found := [index for index, name in enumerate(keys) if re.fullmatch(pattern, name)]:
            axes = [index for index in found if not re.search(r"_q[0-3xyzw]$", keys[index])]
            return axes if [keys[index][-1] for index in axes] == list("xyz") else found
    return []
