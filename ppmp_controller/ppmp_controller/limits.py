"""What the stream to a robot must respect: a scenario's ``limits`` section, and the URDF's."""

from dataclasses import dataclass

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robot import Robot, joint_limits
from ppmp_core.settings import setting

PERIOD = 0.002
"""Of the stream and of the robot's PD controller [s]."""


@dataclass(frozen=True)
class Limits:
    speed: float = setting("Scales velocity, acceleration and jerk.", 1.0, within=(0.001, 1))
    velocity: tuple[float, ...] = setting(
        "One for all joints or one each; the URDF's holds too [rad/s].", (), within=(1e-3, 1e3)
    )
    acceleration: tuple[float, ...] = setting(
        "One for all joints or one each [rad/s²].", (25.0,), within=(1e-3, 1e4)
    )
    jerk: tuple[float, ...] = setting(
        "One for all joints or one each [rad/s³].", (600.0,), within=(1e-3, 1e7)
    )
    margin: float = setting("Kept from each position limit [rad].", 0.03, within=(0, 1))
    timeout: float = setting("Brake after this long without a target [s].", 0.1, within=(0.01, 5))
    max_age: float = setting("Refuse a target captured this long ago [s].", 0.3, within=(0.01, 60))
    resume: float = setting("Blend into the references over this long [s].", 0.8, within=(0, 60))
    silence: float = setting("A robot silent for this long is a fault [s].", 0.2, within=(0.01, 60))
    tracking_error: float = setting("A joint this far off is a fault [rad].", 0.35, within=(0, 10))


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each of shape (joints,), in SI."""

    lower: Array
    upper: Array
    velocity: Array
    acceleration: Array
    jerk: Array


def stream_bounds(robot: Robot, limits: Limits) -> Bounds:
    urdf = joint_limits(robot)

    def per_joint(name: str) -> Array:
        values = getattr(limits, name) or (np.inf,)
        if len(values) not in (1, len(robot.joints)):
            raise PPMPError(
                f"limits.{name} needs one number, or one for each of the "
                f"{len(robot.joints)} joints. It has {len(values)}."
            )
        return np.resize(values, len(robot.joints))

    lower, upper = urdf.lower + limits.margin, urdf.upper - limits.margin
    if not (lower < upper).all():
        name = robot.joints[np.argmin(upper - lower)]
        raise PPMPError(f"limits.margin, {limits.margin:g}, leaves {name} no room to move.")
    # One factor for all three keeps the time to stop as short as at full speed.
    rates = (
        np.minimum(urdf.velocity, per_joint("velocity")),
        *map(per_joint, ("acceleration", "jerk")),
    )
    return Bounds(lower, upper, *(limits.speed * rate for rate in rates))
