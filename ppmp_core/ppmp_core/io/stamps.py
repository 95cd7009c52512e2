"""ROS's stamps as seconds. It reads their fields only, so those of a bag serve as well."""

from typing import Any


def seconds(stamp: Any) -> float:
    return stamp.sec + stamp.nanosec * 1e-9
