import time

import numpy as np
import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor

from ppmp_bringup.cli import main
from ppmp_bringup.isolation import UNSET, claim_domain, isolated_variables
from ppmp_bringup.processes import start, stop


@pytest.fixture
def ppmp(capsys):
    """Runs the ppmp command in this process, and returns its standard output."""

    def run(*arguments):
        capsys.readouterr()
        main([str(argument) for argument in arguments])
        return capsys.readouterr().out

    return run


@pytest.fixture(scope="session")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    main(["synthesize", "handover", "-o", str(folder)])
    return sorted(folder.glob("*.csv"))


@pytest.fixture(scope="session")
def read_trace():
    def read(path):
        """Time, target and hand."""
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        return rows[:, 0], rows[:, 1:4], rows[:, 4:7]

    return read


class Graph:
    """A test's own node in an isolated ROS domain, and the processes that it starts."""

    PATIENCE = 120.0

    def __init__(self, folder):
        self.node, self.folder, self.children = rclpy.create_node("test"), folder, {}
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)

    def start(self, *nodes):
        self.children |= {node.label: start(node, self.folder) for node in nodes}

    def kill(self, label):
        self.children[label].process.kill()
        self.children[label].process.wait()

    def listen(self, kind, topic):
        """A list that the topic's messages are added to."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, 100)
        return messages

    def until(self, condition):
        deadline = time.monotonic() + self.PATIENCE
        while not condition():
            logs = (child.log.read_text() for child in self.children.values())
            assert time.monotonic() < deadline, "\n".join(logs)
            self.executor.spin_once(0.02)

    def result(self, future):
        self.until(future.done)
        return future.result()

    def call(self, kind, name, **request):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready)
        try:
            return self.result(client.call_async(kind.Request(**request)))
        finally:
            self.node.destroy_client(client)


@pytest.fixture
def graph(tmp_path, monkeypatch):
    for name in UNSET:
        monkeypatch.delenv(name, raising=False)
    for name, value in isolated_variables(claim_domain(None)).items():
        monkeypatch.setenv(name, value)
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    graph = Graph(tmp_path)
    yield graph
    stop(list(graph.children.values()))
    graph.node.destroy_node()
    rclpy.shutdown()
