"""What ``simulate`` returns. It needs none of the simulator's extras."""

from dataclasses import dataclass
from typing import Any

from ppmp.outputs import check_report_output
from ppmp.simulation.run_record import RunRecord
from ppmp_core.arrays import Array
from ppmp_core.io.extras import require
from ppmp_core.io.files import PathLike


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
    _record: RunRecord

    def __repr__(self) -> str:
        return f"<SimulatedRun: {self.summary['seconds']:.1f} s, {len(self.trace['time'])} frames>"

    def report(self, path: PathLike, title: str = "") -> None:
        """Write one HTML page with an animation and the figures."""
        require("a report", "matplotlib")
        from ppmp.reports import simulation_page

        check_report_output(path)
        simulation_page(title, self._record).write(path)
