"""Headless Chromium, and a bare client, for the live page."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import viser
from playwright.sync_api import Page, sync_playwright
from websockets.sync.client import ClientConnection, connect

_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), "")
_FLAGS = [
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def browser_tab(width: int = 1366, height: int = 768) -> Iterator[Page]:
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        try:
            yield chromium.new_page(viewport={"width": width, "height": height})
        finally:
            chromium.close()


def bare_client(port: int, **options: Any) -> ClientConnection:
    """It is sent all that a browser is, and draws nothing."""
    protocols: Any = [f"viser-v{viser.__version__}"]
    address = f"ws://127.0.0.1:{port}"
    return connect(address, subprotocols=protocols, max_size=None, proxy=None, **options)
