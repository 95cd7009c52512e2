"""A viser server that keeps to this host."""

import io
from contextlib import redirect_stdout
from typing import Any
from urllib.parse import urlsplit

import viser

from ppmp_core.base.errors import PPMPError
from ppmp_viz.settings import WEB_HOST

_THIS_HOST = (WEB_HOST, "localhost", "::1")
_POLICY_VIOLATION = 1008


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
