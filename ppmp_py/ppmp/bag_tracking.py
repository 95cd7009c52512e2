"""The target from a bag's images, by the live graph's own tracker."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ppmp.arguments import ScenarioLike, scenario_of
from ppmp_core.base.errors import PPMPError
from ppmp_core.base.settings import parse
from ppmp_core.base.stamps import seconds
from ppmp_core.recordings.formats.bag import Bag
from ppmp_core.recordings.recording import Channel, Recording


def choose_target(
    scenario: "ScenarioLike | None", recording: Recording, choice: str, like: Sequence[str]
) -> tuple[Channel, bool]:
    """The target, which may also be a topic of colour images; and if it is in the robot's frame."""
    bag, topic = recording.bag, "/" + choice.strip("/")
    if bag is None or bag.topics.get(topic) != "sensor_msgs/msg/Image":
        ours = bag is not None and any(name.endswith("ppmp/state") for name in bag.topics)
        return recording.channel(choice, "--target", like), ours and topic.endswith("/target")
    try:
        rows = np.array(_track(bag, topic, scenario)).reshape(-1, 4)
    except PPMPError as error:
        raise PPMPError(f"{recording.path}: {error}") from None
    if not len(rows):
        raise PPMPError(
            f"{recording.path}: the target is in none of its pairs of colour and depth images."
        )
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    return Channel(("target_x", "target_y", "target_z"), rows[:, 0], rows[:, 1:]), True


def _track(bag: Bag, color: str, scenario: "ScenarioLike | None") -> list[list[float]]:
    from ppmp_perception.settings import SETTINGS_VERSION, TOPICS, PerceptionSettings
    from ppmp_perception.sources.images import FrameMaker
    from ppmp_perception.sources.pairing import COLOR, DEPTH, Pairing
    from ppmp_perception.tracker import Tracker, fixed_placement

    if scenario:
        loaded = scenario_of(scenario)
        settings = PerceptionSettings(loaded.target, loaded.camera)
    else:
        topics = [name for name in bag.topics if name.endswith("perception/settings")]
        stored = next((json.loads(message.data) for *_, message in bag.messages(topics)), None)
        if stored is None:
            raise PPMPError(
                "to find the target in images, name a --scenario with its colour and its camera."
            )
        if stored.pop("version") > SETTINGS_VERSION:
            raise PPMPError("it was recorded by a newer release. Upgrade PPMP.")
        settings = parse(PerceptionSettings, stored)
    camera = settings.camera
    if camera.tf:
        raise PPMPError(
            "a camera on tf is not tracked offline. Choose /target, or use replay.launch.py."
        )
    sets = [
        ["/" + name.strip("/") for name in names] for names in (camera.topics, *TOPICS.values())
    ]
    _, depth, info = next((names for names in sets if names[0] == color), sets[0])
    for name, key in ((depth, "depth_topic"), (info, "info_topic")):
        if name not in bag.topics:
            raise PPMPError(
                f"it has no {name} to go with {color}. Set camera.{key} in a --scenario."
            )

    maker, tracker = FrameMaker(color, info, camera.registered), Tracker(settings.target)
    pairing: Pairing[Any] = Pairing(camera.tolerance)
    maker.set_info(next((message for *_, message in bag.messages([info])), None))
    placement, rows = fixed_placement(camera), []
    for topic, _, message in bag.messages([color, depth, info]):
        stamp = seconds(message.header.stamp)
        if topic == info:
            maker.set_info(message)
        elif pair := pairing.add(COLOR if topic == color else DEPTH, stamp, message):
            stamp = seconds(pair[0].header.stamp)
            position = tracker.update(stamp, maker.frame(*pair), placement)
            if position is not None:
                rows.append([stamp, *position.tolist()])
    return rows
