"""How a synthetic person's hand moves."""

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_sim.settings import Person

DURATIONS = {"brisk": (0.7, 1.0), "careful": (1.5, 2.0)}
"""Of a reach [s], as with the paper's empty cup and its full one."""

ARCH = 0.08
"""A hand's path arches upward by this fraction of its length."""


def reach(start: Array, end: Array, fraction: Array) -> Array:
    """A minimum-jerk reach, at each ``fraction`` of its duration; shape (fractions, 3)."""
    s = np.clip(fraction, 0, 1)
    progress = s**3 * (10 - 15 * s + 6 * s * s)
    path = start + progress[:, None] * (end - start)
    path[:, 2] += ARCH * np.linalg.norm(end - start) * np.sin(np.pi * progress)
    return path


def meeting_place(person: Person, random: np.random.Generator) -> Array:
    return person.meet + (random.uniform(-1, 1, 3) * person.spread) @ person.axes
