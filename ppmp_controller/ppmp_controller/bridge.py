"""The bridge without ROS: references in, a limited stream out to the robot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ppmp_controller.limiter import Limiter, MotionLimits
from ppmp_controller.robot_link import RobotLink, RobotState
from ppmp_core.errors import PPMPError
from ppmp_core.robot import Robot, joint_limits
from ppmp_core.settings import setting

PERIOD = 0.002
"""Of the stream and of the robot's PD controller [s]."""


@dataclass(frozen=True)
class BridgeSettings:
    robot: Robot = setting("The robot; its URDF gives the position and velocity limits.")
    limits: MotionLimits = setting("The other limits.", MotionLimits())
    host: str = setting("The robot's address.", "127.0.0.1")
    port: int = setting("The robot's UDP port.", 47800, within=(1, 65535))
    auto_arm: bool = setting("Arm without a call to ~/arm. For simulations only.", False)
    timeout: float = setting(
        "Brake after this long without a reference [s].", 0.1, within=(0.01, 5)
    )


def limiter_for(robot: Robot, limits: MotionLimits) -> Limiter:
    urdf = joint_limits(robot)
    return Limiter(urdf.lower, urdf.upper, urdf.velocity, limits)


class Bridge:
    """Times are seconds on a steady clock."""

    def __init__(self, settings: BridgeSettings) -> None:
        self._settings = settings
        self._limiter = limiter_for(settings.robot, settings.limits)
        self._link = RobotLink((settings.host, settings.port), settings.robot.joints)
        self._measured: RobotState | None = None
        self._armed = self._streaming = False
        self._deadline: float | None = None

    @property
    def connected(self) -> bool:
        return self._measured is not None

    def arm(self) -> None:
        """Let the next reference move the robot. Losing the robot disarms."""
        if not self.connected:
            raise PPMPError(f"no robot answers at {self._settings.host}:{self._settings.port}.")
        self._armed = True

    def follow(self, now: float, names: Sequence[str], positions: Sequence[float]) -> None:
        """Take a reference, with joints in any order. Raises if it is refused."""
        joints = self._settings.robot.joints
        if sorted(names) != sorted(joints) or len(positions) != len(names):
            raise PPMPError(f"a reference needs one position for each of {', '.join(joints)}.")
        by_name = dict(zip(names, positions, strict=True))
        reference = np.array([by_name[joint] for joint in joints])
        if not np.isfinite(reference).all():
            raise PPMPError("a reference holds NaN or infinity.")
        if not self._armed or self._measured is None:
            return
        if not self._streaming:
            self._limiter.reset(self._measured.position)
            self._streaming = True
        self._limiter.aim(reference)
        self._deadline = now + self._settings.timeout

    def tick(self, now: float) -> RobotState | None:
        """Send one datagram; return the robot's reply, if one came since the last tick."""
        reply = self._link.receive(now)
        if reply is not None:
            self._measured = reply
            self._armed |= self._settings.auto_arm
        if not self._link.connected:
            self._measured, self._armed, self._streaming = None, False, False
        if self._deadline is not None and now > self._deadline:
            self._limiter.brake()
            self._deadline = None
        # A late tick still advances one period, so that no two datagrams are a jump apart.
        self._link.send(now, self._limiter.step(PERIOD) if self._streaming else None)
        return reply

    def close(self) -> None:
        self._link.close()
