"""What a simulated run leaves behind."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ppmp.outputs import check_report_output
from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_core.io.extras import require
from ppmp_core.io.files import PathLike
from ppmp_viz.run import Run

if TYPE_CHECKING:
    from ppmp_sim.settings import SimSettings


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedRun:
    """What ``simulate`` saw.

    Attributes:
        summary: The task's figures, as in ``summary.json``.
        trace: True values at each camera frame, by column: "time", "target_x" to "target_z",
            "hand_x" to "hand_z", and each joint by its name.
    """

    summary: dict[str, Any]
    trace: dict[str, Array]
    _model: Model
    _settings: "SimSettings"
    _states: Array  # for each usable observation: its stamp, φ_target, φ_robot, each probability
    _delays: Array  # from each one's capture to its reference [s], on the live graph
    _poses: Array  # of the whole lab, for the first frames
    _gauges: Array  # as ppmp_sim.gauges has them, for each frame

    def __repr__(self) -> str:
        return f"<SimulatedRun: {self.summary['seconds']:.1f} s, {len(self.trace['time'])} frames>"

    def report(self, path: PathLike, title: str = "") -> None:
        """Write one HTML page with an animation and the figures."""
        require("a report", "matplotlib")
        from ppmp.reports import simulation_page

        check_report_output(path)
        simulation_page(title, self).write(path)

    def _run(self) -> Run:
        target, hand = (
            np.column_stack([self.trace[f"{name}_{axis}"] for axis in "xyz"])
            for name in ("target", "hand")
        )
        chances = np.delete(self._states, [1, 2], axis=1) if self._model.skill_names else None
        return Run(self.trace["time"], target, hand, self._states[:, 1:3], chances=chances)
