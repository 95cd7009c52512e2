"""A scene and a task of the user's."""

import os
import subprocess
import sys

import pytest

import ppmp

SCENE = """<mujoco><worldbody><body name="{}" mocap="true" pos="0.9 -0.15 1">
<geom size="0.045" rgba="0.1 0.75 0.2 1"/></body></worldbody></mujoco>"""
TASK = """import ppmp
class Mine(ppmp.Task):
    steps = 0
    def step(self):
        self.steps += 1
    def act(self):
        self.target[0] = 0.9 - 0.1 * self.time
        self.finished = self.time >= 1
    def summary(self):
        return {"steps": self.steps, "drawn": self.random.random(), "hand": self.hand()}
class Other: ...
"""


@pytest.fixture
def scenario(tmp_path):
    def write(task="task.py:Mine", scene=None):
        (tmp_path / "task.py").write_text(TASK)
        (tmp_path / "scene.xml").write_text(scene or SCENE.format("target"))
        text = f"version: 1\nextends: handover\nsimulation: {{task: '{task}', scene: scene.xml}}"
        (tmp_path / "mine.yaml").write_text(text)
        return tmp_path / "mine.yaml"

    return write


def test_its_hooks_move_the_target_end_the_run_and_fill_the_summary(scenario):
    run, again, other = (ppmp.simulate(scenario(), seed=seed) for seed in (1, 1, 2))
    assert run.trace["target_x"] == pytest.approx(0.9 - 0.1 * run.trace["time"], abs=1e-3)
    assert run.summary["seconds"] == pytest.approx(1, abs=0.04)
    assert run.summary["steps"] == pytest.approx(500, abs=20)
    assert run.summary == again.summary
    assert run.summary["drawn"] != other.summary["drawn"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"task": "task.py:Other"}, "subclass of ppmp.Task"),
        ({"task": "task.py:Absent"}, "Absent"),
        ({"task": "swing"}, "file.py:Class"),
        ({"scene": SCENE.format("ball")}, 'no body named "target"'),
        ({"scene": "<mujoco><worldbody>"}, "scene.xml: MuJoCo cannot load it"),
    ],
)
def test_a_mistake_is_named(scenario, changes, words):
    with pytest.raises(ppmp.PPMPError, match=words):
        ppmp.simulate(scenario(**changes))


def test_training_asks_for_its_cost(scenario):
    with pytest.raises(ppmp.PPMPError, match="has no method cost"):
        ppmp.train(scenario())


def test_simulate_writes_a_report(cli, scenario, read_report, tmp_path):
    cli("simulate", scenario(), "--report", tmp_path / "run.html")
    report = read_report(tmp_path / "run.html")
    assert "steps" in report.text
    assert "Animation" in report.pictures


def test_it_renders_though_mujoco_was_imported_first():
    program = "import mujoco, ppmp; print(ppmp.simulate('handover', seconds=0.1, render=True))"
    variables = {
        key: value for key, value in os.environ.items() if not key.endswith(("_GL", "GL_PLATFORM"))
    }
    assert b"4 frames" in subprocess.check_output([sys.executable, "-c", program], env=variables)
