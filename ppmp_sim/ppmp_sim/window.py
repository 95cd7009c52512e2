"""A window on a running simulation. Closing it leaves the simulation running."""

import os

from ppmp_core.base.arrays import Array
from ppmp_core.base.errors import PPMPError
from ppmp_sim.film import Stage
from ppmp_sim.settings import SimSettings
from ppmp_sim.snapshot import restore


def check_screen() -> None:
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise PPMPError("--view needs a screen, and DISPLAY is unset. The report has an animation.")


class Window:
    def __init__(self, settings: SimSettings) -> None:
        check_screen()
        from mujoco import viewer

        self._stage = Stage(settings)
        self._window = viewer.launch_passive(
            self._stage.model, self._stage.data, show_left_ui=False, show_right_ui=False
        )
        with self._window.lock():
            self._stage.aim(self._window.cam)

    def show(self, pose: Array) -> bool:
        """Whether it is still open."""
        if is_open := self._window.is_running():
            with self._window.lock():
                restore(self._stage.model, self._stage.data, pose)
            self._window.sync(state_only=True)
        return is_open

    def close(self) -> None:
        self._window.close()
