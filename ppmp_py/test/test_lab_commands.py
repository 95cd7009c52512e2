"""ppmp check, run and bridge, against the C example robot and a tracker made by the test."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from geometry_msgs.msg import PointStamped
from std_msgs.msg import Bool

from ppmp_bringup.isolation import free_port
from ppmp_controller.drivers.receiver import SOURCES
from ppmp_msgs.msg import BridgeState

COMMAND = [sys.executable, "-P", "-m", "ppmp"]


@contextmanager
def process(*command, **options):
    with subprocess.Popen(list(map(str, command)), text=True, **options) as started:
        try:
            yield started
        finally:
            started.kill()


@pytest.fixture
def cli(graph):
    def run(*arguments):
        with process(*COMMAND, *arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as it:
            graph.until(lambda: it.poll() is not None)
            return it.returncode, it.stdout.read()

    return run


@pytest.fixture
def scenario(graph, handover, compile_with_receiver, tmp_path):
    port, path, node = free_port(), tmp_path / "lab.yaml", graph.node
    path.write_text(
        f"version: 1\nextends: handover\ncamera: {{source: none}}\nlink: {{port: {port}}}\n"
        "limits: {silence: 5, max_age: 4, timeout: 2, max_hold: 600}\n"
        "stop: {topic: button, timeout: 0}"
    )
    targets, glove = node.create_publisher(PointStamped, "left/target", 1), PointStamped()
    glove.point.x, glove.point.y, glove.point.z = handover.simulation.person.rest
    glove.header.frame_id = handover.robot.frame

    def show():
        glove.header.stamp = node.get_clock().now().to_msg()
        targets.publish(glove)

    node.create_timer(1 / 30, show)
    robot = compile_with_receiver(SOURCES / "example_robot.c"), "-p", port, *handover.robot.joints
    with (tmp_path / "robot.txt").open("w") as log, process(*robot, stdout=log):
        yield path


def test_check_tells_what_is_ready_and_moves_nothing(cli, scenario):
    status, words = cli("check", scenario, "--namespace", "left")
    assert (status, words.count("\nok ")) == (1, 6)
    assert "elbow_joint is at 0.00, and would sweep" in words
    assert set(scenario.with_name("robot.txt").read_text().split()) == {"0"}


def test_check_says_what_to_do_in_an_empty_lab(cli, tmp_path):
    path = tmp_path / "lab.yaml"
    path.write_text(f"version: 1\nextends: handover\nlink: {{port: {free_port()}}}")
    status, words = cli("check", path, "--model", "absent.ppmp")
    assert status == 1
    for expected in ("Start the driver", "no robot with this key".capitalize(), "absent.ppmp"):
        assert expected in words


def test_run_is_armed_and_stopped_from_the_command_line_and_by_a_button(cli, scenario, graph):
    states = graph.listen(BridgeState, "left/bridge/state")
    button = graph.node.create_publisher(Bool, "left/button", 1)

    def order(name):
        return cli("bridge", name, "--namespace", "left")

    def reaches(words, pressed=None):
        def said():
            if pressed is not None:
                button.publish(Bool(data=pressed))
            return states and words in f"{states[-1].state}: {states[-1].reason}"

        graph.until(said)

    with process(*COMMAND, "run", scenario, "--namespace", "left") as run:
        reaches("button is silent")
        assert order("arm") == (1, "ppmp: cannot arm: the stop input button is silent.\n")
        reaches("not armed yet", pressed=False)
        assert order("arm")[0] == 0
        reaches("following")
        reaches("fault", pressed=True)
        assert order("status") == (0, "fault: the stop input button says stop\n")
        assert order("reset") == (0, "disarmed\n")
        assert order("stop") == (0, "fault\n")
        run.send_signal(signal.SIGINT)
        assert run.wait(graph.PATIENCE) == 130
