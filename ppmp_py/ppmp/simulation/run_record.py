"""What a simulated run leaves behind."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_viz.run import Run

if TYPE_CHECKING:
    from ppmp_sim.settings import SimSettings


@dataclass(frozen=True, eq=False)
class RunRecord:
    """``summary`` and ``trace`` are as in ``SimulatedRun``.

    Attributes:
        states: For each usable observation: its stamp, φ_target, φ_robot and each probability.
        delays: On the live graph, from each one's capture to its reference [s].
        poses: Of the whole lab, for the first frames.
        gauges: As ``Gauges`` has them, for each frame.
        hindrances: For how long each limit kept the robot from following freely [s].
        warnings: What was warned of before the run and during it.
    """

    summary: dict[str, Any]
    trace: dict[str, Array]
    model: Model
    settings: "SimSettings"
    states: Array
    delays: Array
    poses: Array
    gauges: Array
    hindrances: dict[str, float]
    warnings: tuple[str, ...]

    def for_figures(self) -> Run:
        target, hand = (
            np.column_stack([self.trace[f"{name}_{axis}"] for axis in "xyz"])
            for name in ("target", "hand")
        )
        chances = np.delete(self.states, [1, 2], axis=1) if self.model.skill_names else None
        return Run(self.trace["time"], target, hand, self.states[:, 1:3], chances=chances)
