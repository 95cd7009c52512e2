import base64
import io
import time
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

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


@pytest.fixture(scope="session")
def stored():
    """Files as the first release wrote them, from synthetic data. Never change them."""
    return Path(__file__).parent / "stored" / "version1"


class Report(HTMLParser):
    """What a browser would find in a report."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.pictures = set(), "", {}
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            kind, content = dict(attributes)["src"].split(";base64,")
            assert kind.startswith("data:image/")
            self.pictures[dict(attributes)["alt"]] = Image.open(
                io.BytesIO(base64.b64decode(content))
            )

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="session")
def read_report():
    return Report


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


class Graph:
    """A test's own node in an isolated ROS domain, and the processes that it starts."""

    PATIENCE = 120.0

    def __init__(self, folder, node, executor):
        self.node, self.executor, self.folder, self.children = node, executor, folder, {}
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
    import rclpy.executors

    for name in UNSET:
        monkeypatch.delenv(name, raising=False)
    for name, value in isolated_variables(claim_domain(None)).items():
        monkeypatch.setenv(name, value)
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    graph = Graph(tmp_path, rclpy.create_node("test"), rclpy.executors.SingleThreadedExecutor())
    yield graph
    stop(list(graph.children.values()))
    graph.node.destroy_node()
    rclpy.shutdown()
