"""The simulated lab, stepped 2 ms at a time, and the true record of what happened in it."""

import array
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from ppmp_core.demonstration import Demonstration
from ppmp_core.files import PathLike, write_atomically, write_csv
from ppmp_core.recording import Recording
from ppmp_sim.body import Body
from ppmp_sim.camera import Snapshot
from ppmp_sim.partner import Partner
from ppmp_sim.scene import build_model
from ppmp_sim.settings import Replay, SimSettings

TRACE_COLUMNS = ("time", "target_x", "target_y", "target_z", "hand_x", "hand_y", "hand_z")
SUMMARY_VERSION = 1


def read_trials(replay: Replay) -> list[Demonstration]:
    """The recordings to replay, in the robot's frame."""
    trials = []
    for path in replay.recordings:
        recording = Recording(path)
        trial = recording.demonstration(
            recording.channel(replay.target, "--target", like=tuple("xyz")),
            recording.channel(replay.response, "--response", like=tuple("xyz")),
        )
        glove, hand = map(replay.placement.apply, (trial.target, trial.response))
        trials.append(Demonstration(trial.time, glove, hand, Path(path).name))
    return trials


class World:
    """The partner stands still, and nothing is recorded, until ``begin``."""

    def __init__(self, settings: SimSettings, record: bool) -> None:
        self._settings = settings
        simulation = settings.simulation
        self.model = build_model(settings)
        self._data = mujoco.MjData(self.model)
        self.body = Body(self.model, self._data, settings.robot, simulation.servo)
        self._rate = simulation.sensor.rate
        self.partner = Partner(simulation.person, self.body.hand, self._rate, settings.seed)
        if settings.replay.recordings:
            self._script = self.partner.replay(read_trials(settings.replay))
        else:
            giving = simulation.person.role == "giver"
            self._script = self.partner.give() if giving else self.partner.take()
        self._data.mocap_pos[0] = next(self._script)
        self._frames = 0
        self._first_frame: int | None = None
        self._rows = array.array("d") if record else None
        self.elapsed = 0.0
        self.finished = False

    @property
    def time(self) -> float:
        return self._data.time

    def begin(self) -> None:
        if self._first_frame is None:
            self._first_frame = self._frames

    def step(self) -> Snapshot | None:
        """Advance one period; return what the camera sees, if a frame is due."""
        self.body.step()
        if self.time < self._frames / self._rate:
            return None
        if self._first_frame is not None and not self.finished:
            self._act((self._frames - self._first_frame) / self._rate)
        self._frames += 1
        return Snapshot(self._data.qpos.copy(), self._data.mocap_pos.copy())

    def gap(self) -> float:
        """From the robot's hand to the target [m]."""
        return float(np.linalg.norm(self.body.hand() - self._data.mocap_pos[0]))

    def summary(self) -> dict[str, Any]:
        return {
            "version": SUMMARY_VERSION,
            "seconds": self.elapsed,
            "measure": "rms_to_recording" if self._settings.replay.recordings else "gap_to_glove",
            "outcomes": [asdict(outcome) for outcome in self.partner.outcomes],
        }

    def write_trace(self, path: PathLike) -> None:
        names = (*TRACE_COLUMNS, *self._settings.robot.joints)
        rows = np.reshape(self._rows or [], (-1, len(names))).round(6)
        write_csv(path, names, (row.tolist() for row in rows))

    def write_results(self, folder: Path, **figures: float) -> None:
        self.write_trace(folder / "trace.csv")
        with write_atomically(folder / "summary.json") as file:
            file.write(json.dumps(self.summary() | figures, indent=1).encode())

    def _act(self, elapsed: float) -> None:
        self.elapsed = elapsed
        glove = next(self._script, None)
        if glove is not None:
            self._data.mocap_pos[0] = glove
        if self._rows is not None:
            joints = self.body.state().position
            self._rows.extend([elapsed, *self._data.mocap_pos[0], *self.body.hand(), *joints])
        self.finished = glove is None or elapsed >= (self._settings.seconds or np.inf) - 1e-9
