"""A robot's ROS namespace, as a user types it."""

import re

from ppmp_core.errors import PPMPError


def absolute(namespace: str) -> str:
    """With a slash before it and none after, so the root is empty."""
    words = namespace.strip("/")
    if words and not all(re.fullmatch(r"[A-Za-z_]\w*", w, re.ASCII) for w in words.split("/")):
        raise PPMPError(f'a namespace is words joined by slashes, not "{namespace}".')
    return f"/{words}" if words else ""
