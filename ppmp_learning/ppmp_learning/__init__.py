"""Learning the coupling from roll-outs. The names below are the interface that releases keep."""

from ppmp_learning.episode import Episode
from ppmp_learning.pibb import PIBB

__all__ = ["PIBB", "Episode"]
