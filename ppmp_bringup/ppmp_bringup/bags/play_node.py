"""Plays some of a bag's topics, and /clock. It starts once each of them has a subscriber."""

import array
import importlib
import time
from typing import Any

import numpy as np
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from ppmp_bringup.bags.settings import PlaySettings
from ppmp_core.recordings.readers.bag import Bag
from ppmp_core.settings import declare
from ppmp_ros.spinning import spin

SETTLE = 1.0
"""Waited before the first message and after the last, so that the nodes miss neither [s]."""


class PlayNode(Node):
    def __init__(self) -> None:
        super().__init__("play")
        settings = declare(PlaySettings, self.declare_parameter, ParameterDescriptor)
        bag = Bag(settings.bag)
        self._bag, self._settings, self._messages = bag, settings, bag.messages(settings.topics)
        self._outlets = {}
        for topic in settings.topics:
            package, _, name = (
                bag.topics[topic].replace("tf/msg/tfMessage", "tf2_msgs/msg/TFMessage").split("/")
            )
            qos = QoSProfile(depth=10)
            if topic == "/tf_static":
                qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
            kind = getattr(importlib.import_module(f"{package}.msg"), name)
            self._outlets[topic] = self.create_publisher(kind, topic, qos)
        self._ticks = self.create_publisher(Clock, "/clock", 10)
        self._start: tuple[float, int] | None = None
        self.finished = False
        self.create_timer(0.001, self._play)

    def _play(self) -> None:
        if self._start is None and not all(
            each.get_subscription_count() for each in self._outlets.values()
        ):
            time.sleep(0.05)
            return
        topic, recorded, message = next(self._messages, ("", 0, None))
        if message is None:
            time.sleep(SETTLE)
            self.finished = not (self._settings.loop and self._start)
            self._start, self._messages = None, self._bag.messages(self._settings.topics)
            return
        self._start = self._start or (time.monotonic() + SETTLE, recorded)
        due = self._start[0] + (recorded - self._start[1]) * 1e-9 / self._settings.rate
        outlet = self._outlets[topic]
        converted = _filled(outlet.msg_type(), message)
        time.sleep(max(due - time.monotonic(), 0))
        self._ticks.publish(Clock(clock=Time(nanoseconds=recorded).to_msg()))
        outlet.publish(converted)


def _filled(own: Any, read: Any) -> Any:
    """An rclpy message with the fields of one from a bag, which in ROS 1 may be in capitals."""
    for name, kind in own.get_fields_and_field_types().items():
        value, blank = (
            getattr(read, name if hasattr(read, name) else name.upper()),
            getattr(own, name),
        )
        if hasattr(blank, "get_fields_and_field_types"):
            _filled(blank, value)
        elif isinstance(blank, array.array):
            blank.frombytes(
                np.ascontiguousarray(value, blank.typecode).data.cast("B") if len(value) else b""
            )
        elif "/" in kind:
            package, element = kind.removeprefix("sequence<").removesuffix(">").split("/")
            make = getattr(importlib.import_module(f"{package}.msg"), element)
            setattr(own, name, [_filled(make(), each) for each in value])
        else:
            setattr(own, name, value)
    return own


def main() -> None:
    spin(PlayNode, lambda node: node.finished)


if __name__ == "__main__":
    main()
