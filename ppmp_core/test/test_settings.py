from dataclasses import dataclass
from types import SimpleNamespace

import pytest

from ppmp_core import PPMPError
from ppmp_core.robots.pose import Pose
from ppmp_core.settings import declare, flatten, parse, setting


@dataclass(frozen=True)
class Example:
    name: str = setting("What it is called.", choices=("a", "b"))
    gain: float = setting("How strong it is.", 1.0, within=(0, 10))
    pose: Pose = setting("Where it is.", Pose())


def test_settings_survive_the_trip_through_flat_parameters():
    example = parse(Example, {"name": "b", "gain": 2, "pose": {"rpy": [1, 2, 3]}})
    flat = flatten(example)
    assert flat["pose.rpy"] == [1.0, 2.0, 3.0]
    assert declare(Example, lambda name, *_: SimpleNamespace(value=flat[name]), dict) == example


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"name": None}, "name is missing: What it is called"),
        ({"name": "c"}, "one of a, b, not 'c'"),
        ({"gain": 11}, "from 0 to 10"),
        ({"gain": True}, "must be a number"),
        ({"gain": float("nan")}, "must be a number"),
        ({"pose": {"ryp": 1}}, 'unknown key "pose.ryp". Valid here: position, rpy'),
        ({"pose": {"rpy": [1, 2]}}, "pose.rpy must be a list of 3"),
        ({"pose": 3}, "pose must hold keys"),
    ],
)
def test_a_mistake_names_the_key_and_what_is_valid(values, words):
    with pytest.raises(PPMPError, match=words):
        parse(Example, {"name": "a"} | values)
