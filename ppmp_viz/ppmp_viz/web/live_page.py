"""The live page's layout, and its server, which keeps to this host. Its only control is a stop."""

import io
import time
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import viser
from numpy.typing import NDArray

from ppmp_core import Model
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.method.coupling import Coupling
from ppmp_viz.live.drawing import Drawing, workspace_shapes
from ppmp_viz.live.shape import Shape
from ppmp_viz.settings import WEB_HOST, WebSettings
from ppmp_viz.web import markup
from ppmp_viz.web.stage import Stage

_KEY = (
    "In the 3-D view, the ball with a trail is the target. The blue dot is where the policy puts "
    "the end-effector, inside its 95% region. A yellow box limits the end-effector, and grey "
    "shapes are obstacles. A handover's object is pink, and is drawn where the robot assumes it "
    "to be. The robot is drawn only while its joint states arrive."
)
_MATCHED = "Only the pixels that match are in colour. A white ring marks the target."

_THIS_HOST = (WEB_HOST, "localhost", "::1")
_POLICY_VIOLATION = 1008


class LivePage:
    def __init__(
        self, settings: WebSettings, model: Model, stop: Callable[[], None], command: str
    ) -> None:
        """``stop`` is called from another thread. ``command`` is as the markup takes it."""
        self._command, self._words = command, settings.task
        self._server = server = LocalServer(settings.port)
        self._workspace = workspace_shapes(settings.limits)
        self._coupled = isinstance(model.primitive.timing, Coupling)
        gui = server.gui
        gui.configure_theme(dark_mode=True, show_logo=False, show_share_button=False)
        gui.main_panel.dock_right()
        gui.main_panel.set_width(340)
        gui.add_html(markup.STYLE + markup.TITLE)
        self._button = gui.add_button(
            "Stop the robot", color="red", icon=viser.Icon.HAND_STOP, visible=settings.bridge
        )
        self._button.on_click(lambda event: stop())
        self._stale, self._state, self._task = map(gui.add_html, [""] * 3)
        self._portraits, self._timing, self._skills = map(gui.add_html, [""] * 3)
        self._camera = gui.add_image(np.zeros((3, 4, 3), np.uint8), format="jpeg", visible=False)
        self._seeing, self._rates = map(gui.add_html, [""] * 2)
        gui.add_html(markup.remark(_KEY))
        targets = np.vstack([each.portrait.mean[:, :3] for each in model.primitives])
        self._stage = Stage(server, settings.robot, targets)

    @property
    def watched(self) -> bool:
        return bool(self._server.get_clients())

    def show(self, drawing: Drawing, joints: Array | None, status: str, more: list[Shape]) -> None:
        panels = drawing.panels()
        with self._server.atomic():
            self._stage.pose(joints)
            self._stage.show(drawing.scene() + self._workspace + more)
            self._portraits.content = markup.portraits(panels, drawing.title, status)
            self._timing.content = markup.timing(panels["dial"], drawing.moment, self._coupled)
            self._skills.content = markup.skills(drawing.moment)

    def show_state(self, state: str, reason: str) -> None:
        self._stale.content = markup.stale_warning(int(2 * time.monotonic()), self._command)
        self._state.content = markup.bridge_state(state, reason, self._command)

    def show_task(self, score: str, stage: str, outcomes: Mapping[int, str]) -> None:
        self._task.content = markup.task(self._words, score, stage, outcomes)

    def show_end(self, report: Path | None) -> None:
        self._stale.content, self._button.visible = "", False
        self._state.content = markup.bridge_state("ended", "", self._command)
        if report:
            self._server.gui.add_html(markup.report(str(report), report.read_text("utf-8")))
        self._server.flush()
        time.sleep(1.0 if report else 0.2)  # for it to be sent

    def show_camera(self, pixels: NDArray[np.uint8] | None, problem: str) -> None:
        if pixels is not None:
            self._camera.image = pixels
        self._camera.visible = pixels is not None
        usual = _MATCHED if pixels is not None else "There is no camera image."
        self._seeing.content = markup.remark(f"Perception: {problem}" if problem else usual)

    def show_rates(self, figures: Mapping[str, Mapping[str, float]]) -> None:
        self._rates.content = markup.rates(figures)

    def close(self) -> None:
        self._server.stop()


class LocalServer(viser.ViserServer):
    def __init__(self, port: int) -> None:
        with redirect_stdout(io.StringIO()):  # its banner
            super().__init__(WEB_HOST, port, label="PPMP", verbose=False)
        self._websock_server.on_client_connect(self._refuse_other_sites)
        if self.get_port() != port:  # viser has moved on to the next
            self.stop()
            raise PPMPError(f"port {port} is in use. Give the live page another.")

    def request_share_url(self, verbose: bool = True) -> None:
        """Any client could otherwise have viser open a tunnel to the internet."""

    async def _refuse_other_sites(self, client: Any) -> None:
        """A browser lets any site reach loopback, and so see the lab's camera."""
        connection = self._websock_server._live_connections[client.client_id]
        assert connection.request
        origin = connection.request.headers.get("Origin")
        if origin and urlsplit(origin).hostname not in _THIS_HOST:
            await connection.close(_POLICY_VIOLATION, "open the page at its own address")
