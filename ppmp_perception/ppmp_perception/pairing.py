"""Pairs colour and depth images by their stamps."""

from collections import deque
from typing import Generic, TypeVar

T = TypeVar("T")

TOLERANCE = 0.005
"""Stamps this close [s] belong to one capture; frames at 90 Hz are still twice as far apart."""

COLOR, DEPTH = 0, 1


class Pairing(Generic[T]):
    def __init__(self) -> None:
        self._waiting: list[deque[tuple[float, T]]] = [deque(maxlen=4), deque(maxlen=4)]

    def add(self, stream: int, stamp: float, image: T) -> tuple[T, T] | None:
        """Return (colour, depth) if this image completes a pair; older images are then dropped."""
        own, other = self._waiting[stream], self._waiting[1 - stream]
        if not any(abs(waiting - stamp) <= TOLERANCE for waiting, _ in other):
            own.append((stamp, image))
            return None
        own.clear()
        while abs(other[0][0] - stamp) > TOLERANCE:
            other.popleft()
        partner = other.popleft()[1]
        return (image, partner) if stream == COLOR else (partner, image)
