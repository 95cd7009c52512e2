"""The hooks of a task: the shipped ones use the same as a user's."""

from collections.abc import Callable
from typing import Any

import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_sim.settings import SimSettings


class Task:
    """What a simulated lab holds besides the robot. Subclass it, and fill in the hooks you need.

    The scene must have a body named "target", which is what the camera tracks. The class is made
    without arguments, once for each run.

    Attributes:
        model: The whole lab's ``mujoco.MjModel``, from ``reset`` on.
        data: Its ``mujoco.MjData``.
        random: A NumPy generator, seeded by the run.
        time: Since the task began [s]. It begins when the robot first follows the target.
        hand: Call it for the true position of the robot's hand, or the mean of its hands [m].
        gripper_closed: Whether the scenario's gripper is, if it has one.
        activity: Set it to a word for what is going on, for the line of progress.
        finished: Set it to end a simulation early.
        view: Set it to the x, y, z that an onlooker looks at, and their distance [m].
    """

    model: mujoco.MjModel
    data: mujoco.MjData
    random: np.random.Generator
    hand: Callable[[], Array]
    time = 0.0
    gripper_closed = False
    activity = "running"
    finished = False
    view: tuple[float, float, float, float] | None = None

    _settings: SimSettings

    @property
    def target(self) -> Array:
        """The target's true position [m]. Write to it to move a body that has ``mocap="true"``."""
        mocap = self.model.body("target").mocapid[0]
        return self.data.mocap_pos[mocap] if mocap >= 0 else self.data.body("target").xpos

    def build(self, spec: mujoco.MjSpec) -> None:
        """Add to the lab, or change it. It already holds the robot, and the scenario's scene."""

    def reset(self) -> None:
        """Put things where they start."""

    def act(self) -> None:
        """Move what the robot does not control. Called before each camera frame."""

    def step(self) -> None:
        """Called after each 2 ms step of the physics, for forces and for fine measurements."""

    def summary(self) -> dict[str, Any]:
        """Figures for the run's summary, as JSON values. They may use the simulation's truth."""
        return {}

    def cost(self, episode: Any) -> float:
        """What learning lowers, from an ``Episode`` alone, so that it serves a real robot too."""
        raise PPMPError(f"{type(self).__name__} has no method cost. Add one, or set cost.function.")
