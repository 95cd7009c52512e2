"""Keeps a tracker's noise from the policy while the target is still, and delays no real motion."""

import math
from collections import deque
from collections.abc import Sequence

DRIFT_TIME = 0.12
"""The gap to the observations is averaged over this long [s]."""

SIGNIFICANT = 4.0
"""At this many times what noise alone would give, that gap counts half as motion."""

SHARPNESS = 8
"""How abruptly it goes from noise to motion: the order of a Butterworth-like step."""

CREEP_TIME = 1.5
"""A gap within the noise is closed with this time constant [s]."""

SETTLE_TIME = 0.1
"""Once the evidence of motion ends, the gain fades with this time constant [s]."""

MAX_INTERVAL = 0.25
"""After a longer gap [s], an observation is taken as it is."""

_NOISE_SAMPLES = 90
_HUGE = 1e6  # m


class DeadbandFilter:
    """A low-pass filter whose gain rises with the evidence of motion.

    The evidence is weighed against the tracker's own noise, measured as it runs. So an exact
    tracker passes unchanged, and a noisy one is never trailed by more than a few deviations.
    """

    def __init__(self) -> None:
        self._roughness: deque[float] = deque(maxlen=_NOISE_SAMPLES)
        self._seen: deque[tuple[float, Sequence[float]]] = deque(maxlen=4)
        self._point: Sequence[float] = ()
        self._drift: Sequence[float] = ()
        self._gain = 1.0

    def update(self, time: float, seen: Sequence[float]) -> Sequence[float]:
        """The steadied target [m]. What is unusable passes unchanged, for the policy to judge."""
        dt = time - self._seen[-1][0] if self._seen else math.inf
        if not (math.isfinite(time) and math.hypot(*seen) < _HUGE) or -MAX_INTERVAL < dt <= 1e-9:
            return seen
        if abs(dt) >= MAX_INTERVAL:
            self._seen.clear()
        self._seen.append((time, seen))
        if len(self._seen) == 1:
            self._point, self._drift, self._gain = seen, [0.0] * len(seen), 1.0
            return seen
        if len(self._seen) == 4:
            self._roughness.append(_roughness(self._seen))
        gap = [new - old for new, old in zip(seen, self._point, strict=True)]
        share = -math.expm1(-dt / DRIFT_TIME)
        self._drift = [d + share * (g - d) for d, g in zip(self._drift, gap, strict=True)]
        noise = self._noise() * math.sqrt(share / (2 - share))
        evidence = min(math.hypot(*self._drift) / (SIGNIFICANT * noise + 1e-12), 1e3) ** SHARPNESS
        doubt = self._gain * math.exp(-dt / SETTLE_TIME) + evidence
        self._gain = doubt / (1 + doubt)
        keep = math.exp(-dt / CREEP_TIME) * (1 - self._gain)
        self._point = [new - keep * g for new, g in zip(seen, gap, strict=True)]
        return self._point

    def _noise(self) -> float:
        """The typical length of an observation's error; a quantile, so that jumps do not count."""
        ordered = sorted(self._roughness)
        return ordered[2 * len(ordered) // 3] if ordered else 0.0


def _roughness(samples: Sequence[tuple[float, Sequence[float]]]) -> float:
    """The third divided difference, scaled to white noise's size. Smooth motion gives none."""
    times, points = zip(*samples, strict=True)
    weights = [1 / math.prod(time - other for other in times if other != time) for time in times]
    sums = (
        sum(w * v for w, v in zip(weights, axis, strict=True)) for axis in zip(*points, strict=True)
    )
    return math.hypot(*sums) / math.hypot(*weights)
