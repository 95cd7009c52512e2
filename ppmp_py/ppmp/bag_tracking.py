"""A recording's target: a channel of numbers, or what a bag's images show."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ppmp.arguments import ScenarioLike, scenario_of
from ppmp_core.errors import PPMPError
from ppmp_core.recordings.readers.bag import Bag
from ppmp_core.recordings.recording import Channel, Recording
from ppmp_core.settings import parse

if TYPE_CHECKING:
    from ppmp_perception.settings import PerceptionSettings

_IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")


def choose_target(
    scenario: "ScenarioLike | None", recording: Recording, choice: str, like: Sequence[str]
) -> tuple[Channel, bool]:
    """The target, which may also be a topic of colour images; and if it is in the robot's frame."""
    bag, topic = recording.bag, "/" + choice.strip("/")
    if bag and topic not in bag.topics and f"{topic}/compressed" in bag.topics:
        topic += "/compressed"
    if bag is None or bag.topics.get(topic) not in _IMAGES:
        ours = bag is not None and any(name.endswith("ppmp/state") for name in bag.topics)
        return recording.channel(choice, "--target", like), ours and topic.endswith("/target")
    from ppmp_perception.sources.bags import as_recorded, track

    try:
        settings = _settings(bag, scenario)
        camera = as_recorded(settings.camera, bag.topics, topic)
        rows = track(bag, replace(settings, camera=camera), recording.note)
    except PPMPError as error:
        reason = str(error).removeprefix(f"{recording.path}: ")
        raise PPMPError(f"{recording.path}: {reason}") from None
    return Channel(("target_x", "target_y", "target_z"), rows[:, 0], rows[:, 1:]), True


def _settings(bag: Bag, scenario: "ScenarioLike | None") -> "PerceptionSettings":
    from ppmp_perception.settings import SETTINGS_VERSION, PerceptionSettings

    if scenario:
        loaded = scenario_of(scenario)
        return PerceptionSettings(loaded.target, loaded.camera, loaded.robot.frame)
    topics = [name for name in bag.topics if name.endswith("perception/settings")]
    stored = next((json.loads(message.data) for *_, message in bag.messages(topics)), None)
    if stored is None:
        raise PPMPError(
            "to find the target in images, name a --scenario with its colour and its camera."
        )
    if stored.pop("version") > SETTINGS_VERSION:
        raise PPMPError("it was recorded by a newer release. Upgrade PPMP.")
    return parse(PerceptionSettings, stored)
