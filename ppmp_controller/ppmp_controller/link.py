"""What the bridge needs of a way to the robot, and a scenario's ``link`` section."""

from dataclasses import dataclass
from typing import Protocol

from ppmp_controller.limiter import Setpoint
from ppmp_core.arrays import Array
from ppmp_core.settings import setting


@dataclass(frozen=True)
class LinkSettings:
    host: str = setting("The robot's address.", "127.0.0.1")
    port: int = setting("The robot's UDP port.", 47800, within=(1, 65535))
    key_file: str = setting("A file with the key that the robot shares.", "")
    insecure: bool = setting("Allow an address beyond loopback without a key.", False)
    controller: str = setting("A forward_command_controller to use in place of UDP.", "")


class Link(Protocol):
    """Neither call blocks. Times are seconds on a steady clock."""

    timed: bool
    """Whether the robot knows when each set-point is for, and so can bridge a late one."""

    problem: str
    """Why the robot is not reached, if that is known."""

    def receive(self, now: float) -> Array | None:
        """The newest state since the last call: rows of positions, velocities and efforts."""

    def send(self, now: float, setpoint: Setpoint | None) -> None: ...

    def figures(self) -> dict[str, float]:
        """For diagnostics, since the last call."""

    def close(self) -> None: ...
