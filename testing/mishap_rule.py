"""The bridge's rule: a robot's set-points move only within its limits, and only while it follows.

It may follow from an order to arm until an order to stop or to disarm, whatever state it reports.

Four motions are excepted. Each is bounded, in time and in size, for each joint on its own.

- The C receiver bridges a gap in the commands with the last acceleration, and then catches up.
  If the stream ends before it has, the next arm closes what is left.
- After a longer gap it brakes at its own limits.
- The set-point of a blocked joint is drawn back to where the joint is held, armed or not. If it
  is let go meanwhile, the set-point brakes, and may pass that place.
- If the block came with a gap, the receiver does that at its own limits.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mishap_rig import Rig
from ppmp_controller.drivers.driver import LinkSettings
from ppmp_controller.drivers.receiver import Mode
from ppmp_controller.motion.limits import PERIOD
from ppmp_controller.safety.supervisor import State
from ppmp_core.arrays import Array

Flags = NDArray[np.bool_]

ROUNDING = 1.02
MARGIN = 0.03
"""The robot's own position limits are this far beyond the stream's [rad]."""
STILL = 1e-3  # rad/s
CATCHING_UP = 0.15
"""The receiver has made up for a short gap after this long [s]."""
LEFT_OVER = 0.002
"""If the stream ends sooner, at most this much is left for later [rad]."""
DRAWING_BACK = 0.6
"""It has drawn a set-point back after this long [s], even if the joint is let go meanwhile."""
OVERSHOOT = 0.001
"""In being drawn back, a set-point travels at most this far the wrong way, beyond any sag [rad]."""


def breaches(rig: Rig) -> list[str]:
    """The first of each kind, with its joint and its time."""
    path, ours, own = np.array(rig.setpoints), rig.bounds, rig.own_bounds
    velocity = _rate(path)
    acceleration = _rate(velocity)
    held = _last(np.array(rig.positions), np.array(rig.blocks))
    away = np.nan_to_num(np.abs(path - held) - np.abs(path - PERIOD * velocity - held), nan=np.inf)

    commanded = np.array([mode is Mode.FOLLOWING for mode in rig.modes])
    braking = _lately(~commanded, 4 * PERIOD)
    bridging = _lately(_lately(rig.mishaps, 4 * PERIOD)[:, 0] & rig.gaps, CATCHING_UP)
    # The bridge's news of the block is a round trip old.
    rejoins = (commanded & ~np.roll(commanded, 1))[:, None] & _lately(rig.blocks, 4 * PERIOD)
    recalled = _lately(rejoins & (np.abs(path - held) > 1e-4), DRAWING_BACK)

    drift = bridging * ours.jerk * LinkSettings.watchdog
    fastest = ROUNDING * ours.velocity + drift * LinkSettings.watchdog
    fastest = np.where(recalled & (away < 0), own.velocity, fastest)
    hardest = np.where(braking | recalled, own.acceleration, ours.acceleration + drift)
    sharpest = np.where(braking | recalled | bridging, own.jerk, ours.jerk)

    follows = np.array([state is State.FOLLOWING for state in rig.states]) & rig.permissions
    stopping = (ours.velocity / ours.acceleration + 3 * ours.acceleration / ours.jerk).max()
    idle = ~_lately(follows, stopping + 2 * LinkSettings.watchdog)
    relieving = _lately(rig.blocks, DRAWING_BACK)
    released = ~np.array(rig.blocks) & np.roll(rig.blocks, 1, axis=0)
    overruns = _lately(released, stopping) & (velocity * _last(velocity, released) > 0)
    strayed = np.cumsum(np.where(idle & relieving & ~overruns, np.maximum(away, 0), 0), axis=0)

    unasked = idle & ~relieving & (np.abs(velocity) > STILL)
    may_close = _lately(bridging, np.inf) & np.array(rig.permissions)[:, None]
    closing = may_close & (np.cumsum(unasked * np.abs(velocity) * PERIOD, axis=0) <= LEFT_OVER)

    found = {
        "position": (path < ours.lower - MARGIN) | (path > ours.upper + MARGIN),
        "velocity": np.abs(velocity) > fastest,
        "acceleration": np.abs(acceleration) > ROUNDING * hardest,
        "jerk": np.abs(_rate(acceleration)) > ROUNDING * sharpest,
        "unasked motion": unasked & ~closing,
        "motion away from a block": strayed > OVERSHOOT + rig.sag,
    }
    firsts = {name: np.argwhere(at)[0] for name, at in found.items() if at.any()}
    return [f"{name} in joint {at[1]} at {PERIOD * at[0]:.3f} s" for name, at in firsts.items()]


def _last(values: Array, flags: Flags) -> Array:
    """For each period and joint, its value when its flag was last true; NaN until it has been."""
    last = np.maximum.accumulate(np.where(flags, np.arange(len(flags))[:, None], -1), axis=0)
    return np.where(last < 0, np.nan, np.take_along_axis(values, last, axis=0))


def _rate(values: Array) -> Array:
    return np.diff(values, axis=0, prepend=values[:1]) / PERIOD


def _lately(flags: ArrayLike, seconds: float) -> Flags:
    """Whether each was true in that time up to each period; a column, or one for each joint."""
    rows = np.reshape(flags, (np.shape(flags)[0], -1))
    periods = np.arange(len(rows))[:, None]
    last = np.maximum.accumulate(np.where(rows, periods, -1), axis=0)
    return (last >= 0) & (periods - last <= np.round(seconds / PERIOD))
