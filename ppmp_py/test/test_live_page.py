"""The live page in headless Chromium, as a user opens it."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect
from test_demo import PATIENCE, bound_addresses

from browser import CHROMIUM, browser_tab
from ppmp_bringup.graph import live_page
from ppmp_bringup.isolation import isolated_variables
from ppmp_bringup.scenario import load_scenario

needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
expect.set_options(timeout=1000 * PATIENCE)


@contextmanager
def opened(*arguments):
    """Yields the running command, its web node's process id, the tab, and what that asked for."""
    command = [sys.executable, "-P", "-m", "ppmp", *map(str, arguments), "--web"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process, browser_tab(800, 500) as tab:
        try:
            address = next(line for line in process.stderr if "http://" in line).split()[-1]
            web = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()[-1]
            requests = []
            tab.set_default_timeout(1000 * PATIENCE)
            tab.on("request", lambda request: requests.append(request.url))
            tab.goto(address)
            yield process, int(web), tab, requests
        finally:
            process.terminate()


@needs_chromium
def test_it_shows_a_demo_and_stops_it_and_its_death_ends_nothing():
    with opened("demo", "two_skills") as (process, web, tab, requests):
        expect(tab.get_by_role("status")).to_contain_text("The robot is armed")
        for name in ("target", "robot"):
            expect(tab.get_by_role("img", name=name).locator("circle")).to_be_visible()
        for words in (r"K\d", r"α-?\d", r"wave\d+%", r"Commands\d+ Hz", "white ring"):
            expect(tab.locator("body")).to_contain_text(re.compile(words))
        assert [name for name in tab.get_by_role("button").all_inner_texts() if name] == [
            "Stop the robot"
        ]
        assert bound_addresses(web) == {"0100007F"}
        assert all(re.match(r"(blob:)?http://127\.0\.0\.1:|data:", each) for each in requests)

        expect(tab).to_have_title("PPMP")
        expect(tab.locator("body")).to_contain_text("tells a reach from a wave")

        button = tab.get_by_role("button", name="Stop the robot").bounding_box()
        tab.evaluate("setTimeout(() => { for (const t = Date.now(); Date.now() < t + 2000; ); })")
        tab.mouse.click(button["x"] + 20, button["y"] + 10)  # while the page is frozen
        expect(tab.get_by_role("status")).to_contain_text("You pressed stop on this page")
        assert any("fault: stopped by a call" in line for line in process.stderr)
        setting, _, *reset = tab.get_by_role("status").locator("code").first.inner_text().split()
        variables = os.environ | isolated_variables(int(setting.removeprefix("ROS_DOMAIN_ID=")))
        subprocess.run([sys.executable, "-P", "-m", "ppmp", *reset], env=variables, check=True)
        expect(tab.get_by_role("status")).not_to_contain_text("Stopped")

        expect(tab.get_by_text("This page is out of date")).to_be_hidden()
        os.kill(web, signal.SIGKILL)
        expect(tab.get_by_text("This page is out of date")).to_be_visible()
        assert any("The other nodes keep running" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        summary, notes = process.communicate(timeout=PATIENCE)
        assert "in simulation" in summary
        assert "Report: file://" in notes


@needs_chromium
def test_after_ctrl_c_it_shows_this_runs_report(tmp_path):
    (tmp_path / "report.html").write_text("An earlier run's.")
    with opened("demo", "handover", "--out", tmp_path) as (process, _, tab, _):
        expect(tab.get_by_role("status")).to_contain_text("The robot is armed")
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=PATIENCE)
        expect(tab.frame_locator("iframe").locator(".verdict")).to_contain_text("handover")
        assert tab.locator("iframe").bounding_box()["width"] == 800
        expect(tab.get_by_role("button", name="Stop the robot")).to_be_hidden()
        tab.frame_locator("iframe").locator(".verdict").click()  # so it can be scrolled
        for around in tab.locator(":has(.ppmp-report)").all():
            expect(around).to_have_css("opacity", "1")


@needs_chromium
def test_it_shows_a_bag_and_has_nothing_to_stop(stored):
    with opened("replay", stored / "bag", "--scenario", "handover") as (process, _, tab, _):
        expect(tab.get_by_role("status")).to_contain_text("Replaying a bag")
        expect(tab.get_by_role("img", name="robot").locator("circle")).to_be_attached()
        expect(tab.get_by_role("button", name="Stop the robot")).to_be_hidden()
        process.send_signal(signal.SIGINT)
        expect(tab.get_by_role("status")).to_contain_text("The run has ended")
        assert "followed the target" in process.communicate(timeout=PATIENCE)[1]


def test_its_node_can_call_nothing_that_starts_motion(graph):
    graph.start(live_page(load_scenario("handover"), 0))
    graph.until(lambda: "The live page is at" in graph.children["web"].log.read_text())
    graph.until(lambda: "web" in graph.node.get_node_names())

    def names(of):
        return {name for name, _ in of("web", "/")}

    calls = {"/bridge/stop", "/ppmp/get_parameters"}
    graph.until(lambda: names(graph.node.get_client_names_and_types_by_node) >= calls)
    assert names(graph.node.get_client_names_and_types_by_node) == calls
    assert names(graph.node.get_publisher_names_and_types_by_node) <= {
        "/rosout",
        "/parameter_events",
    }


def test_a_port_in_use_is_refused_before_anything_starts(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(SystemExit, match=f"cannot have port {port}: address already in use"):
            cli("demo", "--web", port)
