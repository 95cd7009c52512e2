"""Pairs colour and depth images by their stamps."""

import math
from collections import deque
from typing import Generic, TypeVar

T = TypeVar("T")

COLOR, DEPTH = 0, 1


class Pairing(Generic[T]):
    """``closest`` is the least gap between the streams' stamps since the last pair [s]."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._waiting: list[deque[tuple[float, T]]] = [deque(maxlen=4), deque(maxlen=4)]
        self.closest = math.inf

    def complaint(self) -> str:
        return (
            f"no colour and depth stamps pair: the closest are {self.closest:.3f} s apart. "
            "Synchronise them (enable_sync:=true for realsense-ros), or raise camera.tolerance."
        )

    def add(self, stream: int, stamp: float, image: T) -> tuple[T, T] | None:
        """Return (colour, depth) if this image completes a pair; older images are then dropped."""
        own, other = self._waiting[stream], self._waiting[1 - stream]
        gaps = [abs(waiting - stamp) for waiting, _ in other]
        gap = min(gaps, default=math.inf)
        if gap > self._tolerance:
            self.closest = min(self.closest, gap)
            own.append((stamp, image))
            return None
        own.clear()
        self.closest = math.inf
        partner = [other.popleft() for _ in range(gaps.index(gap) + 1)][-1][1]
        return (image, partner) if stream == COLOR else (partner, image)
