"""The live page's server and its words, without a graph."""

import socket

import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed

from browser import bare_client
from ppmp_core import PPMPError
from ppmp_viz.live.shape import Moment
from ppmp_viz.web import markup
from ppmp_viz.web.live_page import LocalServer

HOSTILE = '<img src=x onerror="alert(1)">'


@pytest.fixture(scope="module")
def server():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    made = LocalServer(port)
    yield made
    made.stop()


def test_a_page_of_its_own_is_served_and_another_sites_is_not(server):
    with bare_client(server.get_port(), origin="http://localhost:9000") as ours:
        assert ours.recv()
    refused = pytest.raises(ConnectionClosed, match="its own address")
    with bare_client(server.get_port(), origin="https://example.org") as theirs, refused:
        theirs.recv()


def test_a_port_in_use_is_named(server):
    with pytest.raises(PPMPError, match=f"port {server.get_port()} is in use"):
        LocalServer(server.get_port())


def test_text_from_the_graph_stays_text():
    moment = Moment(0, 0, 0, 0, np.zeros(1), {HOSTILE: 0.5})
    for html in (
        markup.bridge_state(HOSTILE, HOSTILE, ""),
        markup.skills(moment),
        markup.portraits({"target": [], "robot": []}, HOSTILE, HOSTILE),
        markup.remark(HOSTILE),
        markup.report(HOSTILE, HOSTILE),
    ):
        assert "&lt;img" in html
        assert "<img" not in html
