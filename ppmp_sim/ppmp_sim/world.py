"""The simulated lab, stepped 2 ms at a time, and the true record of what happened in it."""

import array
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.files import PathLike, write_atomically, write_csv
from ppmp_sim.body import Body
from ppmp_sim.camera import Snapshot
from ppmp_sim.scene import lab_spec
from ppmp_sim.settings import SimSettings
from ppmp_sim.tasks.ball_push import BallGame
from ppmp_sim.tasks.handover import Partner

TRACE_COLUMNS = ("time", "target_x", "target_y", "target_z", "hand_x", "hand_y", "hand_z")
SUMMARY_VERSION = 1


class World:
    """The task's person stands still, and nothing is recorded, until ``begun`` is set."""

    def __init__(self, settings: SimSettings, record: bool) -> None:
        self.settings = settings
        simulation = settings.simulation
        self.model = lab_spec(settings).compile()
        self._data = data = mujoco.MjData(self.model)
        self.body = Body(self.model, data, settings.robot, simulation.servo)
        self._rate = simulation.sensor.rate
        self.task: BallGame | Partner = (
            BallGame(settings, self.model, data)
            if simulation.task == "ball_push"
            else Partner(settings, data.mocap_pos[0], self.body.hand)
        )
        self._frames = self._acted = 0
        self._rows = array.array("d") if record else None
        self.time = self.elapsed = 0.0
        self.begun = self.finished = False
        self.on_step: Callable[[], None] | None = None  # to measure more finely than the trace

    def restart(self) -> None:
        """Set the task up afresh, and wait to begin again."""
        self.task.restart()
        self.begun = False

    def step(self) -> Snapshot | None:
        """Advance one period; return what the camera sees, if a frame is due."""
        mujoco.mj_step(self.model, self._data)
        self.time = self._data.time
        if self.begun and isinstance(self.task, BallGame):
            self.task.feel(self.elapsed + self.time - (self._frames - 1) / self._rate)
        if self.begun and self.on_step:
            self.on_step()
        if self.time < self._frames / self._rate:
            return None
        if self.begun and not self.finished:
            self._act(self._acted / self._rate)
            self._acted += 1
        self._frames += 1
        data = self._data
        return Snapshot(data.qpos.copy(), data.mocap_pos.copy(), self.task.target.copy())

    def gap(self) -> float:
        """From the robot's hand to the target [m]."""
        return float(np.linalg.norm(self.body.hand() - self.task.target))

    def summary(self) -> dict[str, Any]:
        return {"version": SUMMARY_VERSION, "seconds": self.elapsed, **self.task.summary()}

    def trace(self) -> Array:
        """A row for each frame: ``TRACE_COLUMNS``, then the joints."""
        width = len(TRACE_COLUMNS) + len(self.settings.robot.joints)
        return np.reshape(self._rows or [], (-1, width)).round(6)

    def write_trace(self, path: PathLike) -> None:
        names = (*TRACE_COLUMNS, *self.settings.robot.joints)
        write_csv(path, names, (row.tolist() for row in self.trace()))

    def write_results(self, folder: Path, **figures: float) -> None:
        self.write_trace(folder / "trace.csv")
        with write_atomically(folder / "summary.json") as file:
            file.write(json.dumps(self.summary() | figures, indent=1).encode())

    def _act(self, elapsed: float) -> None:
        self.elapsed = elapsed
        goes_on = self.task.act()
        if self._rows is not None:
            joints = self.body.state()[0]
            self._rows.extend([elapsed, *self.task.target, *self.body.hand(), *joints])
        self.finished = not goes_on or elapsed >= (self.settings.seconds or np.inf) - 1e-9
