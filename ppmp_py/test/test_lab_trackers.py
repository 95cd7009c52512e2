"""A simulated tracker on the live graph: recording from it, calibrating it, and following it."""

import array
import json
import math
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Point, PointStamped, Pose, PoseStamped
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, Image, JointState
from std_msgs.msg import Header

import ppmp
from ppmp_core.robots import pose
from ppmp_core.robots.kinematics import Kinematics
from ppmp_perception.settings import Camera
from ppmp_sim.synthetic.handovers import GAP, meeting_place, reach
from ray_traced import Sphere, Studio

RATE = 120
Y_UP = pose.Pose((0.7, 1.5, 0.1), (math.pi / 2, 0.0, 0.6))
TRACKER = {"topic": "/mocap/glove", "position": list(Y_UP.position), "rpy": list(Y_UP.rpy)}
COMMAND = [sys.executable, "-P", "-m", "ppmp"]


@pytest.fixture
def scenario(tmp_path):
    def write(**sections):
        content = {"version": 1, "extends": "handover", **sections}
        (tmp_path / "lab.yaml").write_text(yaml.safe_dump(content))
        return tmp_path / "lab.yaml"

    return write


@contextmanager
def running(folder, *arguments):
    """Yields the process, and a call for what it has printed."""
    log, command = folder / "printed", [*COMMAND, *map(str, arguments)]
    with (
        log.open("w") as file,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=file, stderr=file, bufsize=0) as it,
    ):
        try:
            yield it, log.read_text
        finally:
            it.kill()


class Mocap:
    """Its stamps count its frames, so a slow machine only slows it. It repeats its last row."""

    def __init__(self, graph, kinds):
        self._outlets = [
            graph.node.create_publisher(kind, name, 100) for name, kind in kinds.items()
        ]
        self._graph, self._frame, self._rows, self._last = graph, 0, [], None
        graph.node.create_timer(1 / RATE, self._publish)

    def play(self, *columns):
        self._graph.until(lambda: all(each.get_subscription_count() for each in self._outlets))
        self._rows = list(zip(*columns, strict=True))[::-1]
        self._graph.until(lambda: not self._rows)

    def _publish(self):
        self._frame, self._last = self._frame + 1, self._rows.pop() if self._rows else self._last
        header = Header(stamp=Time(seconds=1000 + self._frame / RATE).to_msg(), frame_id="mocap")
        for outlet, value in zip(self._outlets, self._last or (), strict=False):
            if isinstance(value, dict):
                outlet.publish(JointState(header=header, name=[*value], position=[*value.values()]))
            elif value is not None and outlet.msg_type is PointStamped:
                point = Point(**dict(zip("xyz", value.tolist(), strict=True)))
                outlet.publish(PointStamped(header=Header(stamp=header.stamp), point=point))
            elif value is not None:
                point = Point(**dict(zip("xyz", Y_UP.undo(value).tolist(), strict=True)))
                outlet.publish(PoseStamped(header=header, pose=Pose(position=point)))


def there_and_back(start, end, delay=0.0):
    time = np.arange(0, 2.9, 1 / RATE) - delay
    return reach(np.array(start), np.array(end), np.minimum((time - 0.7) / 0.9, (2.7 - time) / 0.6))


def test_ten_takes_are_recorded_and_fitted_and_the_handover_runs(
    graph, handover, scenario, tmp_path, monkeypatch
):
    monkeypatch.setenv("MUJOCO_GL", "disable")  # a tracker needs no images, nor this an animation
    sensor = {"rate": RATE, "latency": 0.01, "point_noise": 0.0005}
    lab = scenario(tracker=TRACKER, record={"topic": "/mocap/hand"}, simulation={"sensor": sensor})
    person, random = handover.simulation.person, np.random.default_rng(0)
    hand = Kinematics(handover.robot).hands(np.array(handover.robot.home))[0]
    mocap = Mocap(graph, {"/mocap/glove": PoseStamped, "/mocap/hand": PoseStamped})
    places = [meeting_place(person, random) for _ in range(10)]
    with running(tmp_path, "record", lab, "-o", tmp_path / "takes", "--takes", 10) as (it, said):
        mocap.play([np.array(person.rest)], [hand])
        graph.until(lambda: "ready" in said())
        for place in places:
            paths = (
                there_and_back(person.rest, place),
                there_and_back(hand, place - [GAP, 0, 0], 0.1),
            )
            mocap.play(*random.normal(paths, 0.0005))
        graph.until(lambda: it.poll() is not None)
    assert it.returncode == 0, said()
    takes = ppmp.read(tmp_path / "takes", target="target", response="response")
    assert [take.target[-1] for take in takes] == [pytest.approx(p, abs=0.03) for p in places]
    assert np.median(np.diff(takes[0].time)) == pytest.approx(1 / RATE, rel=0.01)

    fit = said().splitlines()[-1].split()[2:-1]
    subprocess.run([*COMMAND, *fit, tmp_path / "m.ppmp"], check=True)
    demo = ["demo", lab, "--model", tmp_path / "m.ppmp", "--seconds", "8", "--json"]
    outcomes = json.loads(subprocess.check_output([*COMMAND, *demo]))["outcomes"]
    assert len(outcomes) >= 2
    assert max(outcome["distance"] for outcome in outcomes) < 0.1


def test_a_guided_robot_is_recorded_by_keys_and_a_kill_loses_only_the_open_take(
    graph, handover, scenario, tmp_path
):
    robot, folder = handover.robot, tmp_path / "takes"
    mocap = Mocap(graph, {"target": PointStamped, "joint_states": JointState})
    glove = there_and_back(handover.simulation.person.rest, (0.6, 0, 1.2))[60:200]
    moved = np.outer(glove[0, 0] - glove[:, 0], np.arange(17) / 50) + robot.home
    joints = [dict(zip(robot.joints[::-1], row[::-1].tolist(), strict=True)) for row in moved]
    lab = scenario(camera={"source": "none"})
    with running(tmp_path, "record", lab, "-o", folder, "--keys") as (it, said):

        def press(key, words):
            before = said().count(words)
            it.stdin.write(key)
            graph.until(lambda: said().count(words) > before)

        mocap.play(glove[:1], joints[:1])
        graph.until(lambda: "| robot" in said() and "| target" in said())
        for _ in range(2):
            mocap.play(glove[:1], joints[:1])
            press(b" ", "RECORDING")
            mocap.play(glove, joints)
            press(b"\n", "Wrote")
        press(b"d\n", "Dropped")
        press(b"\x1b[D ", "RECORDING")
        lost = said().count("Lost the target")
        mocap.play([None], joints[:1])
        graph.until(lambda: said().count("Lost the target") > lost)
        assert not graph.node.count_publishers("joint_references")
    assert sorted(path.name for path in folder.iterdir()) == ["dropped", "take001.csv"]
    model = ppmp.teach(lab, ppmp.read(folder, target="target", response="response"))
    assert ppmp.predict(model, np.arange(140) / RATE, glove)[-1] == pytest.approx(
        moved[-1], abs=0.02
    )


def test_a_tracker_is_calibrated_while_the_robot_holds_the_target(
    graph, handover, scenario, tmp_path
):
    robot, random = handover.robot, np.random.default_rng(0)
    held = Kinematics(replace(robot, hand_offset=(0.12, 0.03, -0.04)))
    mocap = Mocap(graph, {"/mocap/glove": PoseStamped, "joint_states": JointState})
    lab, pairs = scenario(tracker={"topic": "/mocap/glove"}), tmp_path / "pairs.csv"
    with running(tmp_path, "calibrate", lab, "--collect", 7, "-o", pairs) as (it, said):
        places = []
        while len(places) < 7:
            joints = random.normal(robot.home, 0.4)
            if all(math.dist(held.hands(joints)[0], place) > 0.2 for place in places):
                places.append(held.hands(joints)[0])
                mocap.play(places[-1:], [dict(zip(robot.joints, joints.tolist(), strict=True))])
                graph.until(lambda: f"Collected position {len(places)}" in said())
        graph.until(lambda: it.poll() is not None)
    again = subprocess.check_output(
        [*COMMAND, "calibrate", pairs, "--tracker", "tracker"], text=True
    )
    assert said().endswith(again)
    for name, value in yaml.safe_load(again)["tracker"].items():
        assert value == pytest.approx(getattr(Y_UP, name), abs=0.005)


def test_two_colours_are_recorded_from_one_camera(graph, scenario, tmp_path):
    studio, frames, shown = Studio((320, 240), seed=0), [], [0, 0]
    for x in np.linspace(0.35, 0.1, 12):
        balls = [(x, (30, 170, 60)), (-x, (30, 70, 210))]
        frames.append(studio.frame([Sphere(np.array([at, 0.2, 1.2]), 0.05, c) for at, c in balls]))
    kinds = zip((Image, Image, CameraInfo), Camera().topics, strict=True)
    outlets = [graph.node.create_publisher(kind, topic, 1) for kind, topic in kinds]

    def publish():
        """``shown`` is a count of frames, and the one to show."""
        frame, shown[0] = frames[shown[1]], shown[0] + 1
        stamped = {"header": Header(stamp=Time(seconds=1000 + shown[0] / 30).to_msg())}
        stamped |= {"height": 240, "width": 320}
        outlets[2].publish(CameraInfo(k=frame.lens.matrix.ravel(), **stamped))
        for outlet, pixels, kind in zip(
            outlets, (frame.color, frame.depth), ("rgb8", "16UC1"), strict=False
        ):
            data = array.array("B", pixels.tobytes())
            outlet.publish(Image(encoding=kind, step=pixels.strides[0], data=data, **stamped))

    graph.node.create_timer(1 / 30, publish)
    lab = scenario(camera={"position": [0, 0, 1], "rpy": [0, 0, 0]}, record={"color": "blue"})
    with running(tmp_path, "record", lab, "-o", tmp_path / "takes", "--takes", 1) as (it, said):
        graph.until(lambda: "ready" in said())
        for index in range(12):
            shown[1], due = index, shown[0] + 2
            graph.until(lambda due=due: shown[0] >= due)
        graph.until(lambda: it.poll() is not None)
    (take,) = ppmp.read(tmp_path / "takes", target="target", response="response")
    for path, side in ((take.target, -1), (take.response, 1)):
        assert path[[0, -1]] == pytest.approx(
            np.array([[1.2, side * y, 0.8] for y in (0.35, 0.1)]), abs=0.015
        )
