"""What users stored with each version of each format opens whole."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ppmp_bringup.scenario import load_scenario
from ppmp_core.settings import flatten
from ppmp_learning.checkpoint import load_checkpoint


@pytest.mark.parametrize("name", ["stroke", "cycle", "clock"])
def test_a_model_gives_the_response_that_it_gave(cli, stored, tmp_path, name):
    out = tmp_path / "out.csv"
    cli("predict", stored / f"{name}.ppmp", stored / "take.csv", "--target", "giver", "-o", out)
    now, then = (np.loadtxt(p, delimiter=",", skiprows=1) for p in (out, stored / f"{name}.csv"))
    assert now == pytest.approx(then, abs=1e-8)


@pytest.mark.parametrize(
    ("version", "name", "take"),
    [("version2", "retrace", "out_and_back"), ("version3", "skills", "chain")],
)
def test_a_later_model_gives_the_response_that_it_gave(cli, stored, tmp_path, version, name, take):
    """The first retraces. The second has three skills, with milestones, a swing and a bend."""
    files, out = stored.with_name(version), tmp_path / "out.csv"
    cli("predict", files / f"{name}.ppmp", files / f"{take}.csv", "--target", "giver", "-o", out)
    now, then = (np.loadtxt(p, delimiter=",", skiprows=1) for p in (out, files / f"{name}.csv"))
    assert now == pytest.approx(then, abs=1e-8)


@pytest.mark.parametrize("version", ["version1", "version2"])
def test_a_checkpoint_keeps_its_roll_outs(stored, version):
    path = stored.with_name(version) / "run.checkpoint.json"
    written = [{"portrait": []} | trial for trial in json.loads(path.read_text())["trials"]]
    assert [vars(trial) for trial in load_checkpoint(path).trials] == written


@pytest.mark.parametrize(
    ("version", "name"),
    [("version1", "ball_push"), ("version2", "ball_push"), ("version2", "ball_push_soft")],
)
def test_a_run_resumes_with_the_settings_that_ball_push_had(cli, stored, tmp_path, version, name):
    """Those of ``ball_push_paper``, and of ``ball_push_flat``."""
    written = stored.with_name(version) / f"{name}.checkpoint.json"
    begun = shutil.copy(written, tmp_path / "m.checkpoint.json")
    before = [trial for trial in load_checkpoint(begun).trials if trial.cost is not None]
    budget = "--updates", 1, "--rollouts", 3, "--seconds", 3
    cli("train", name, *budget, "--model", stored / "ball_push.ppmp", "-o", tmp_path / "m")
    after = load_checkpoint(begun)
    assert before
    assert (after.finished, after.trials[: len(before)]) == (True, before)


def test_a_scenario_with_every_key_keeps_its_values(stored):
    values = flatten(load_scenario(str(stored / "scenario.yaml")))
    assert values["robot.urdf"] == str(stored / "arm.urdf")
    assert (values["limits.speed"], values["camera.source"]) == (0.5, "realsense_ros")
    assert values["simulation.ball.disturb_at"] == [10]


def test_a_bag_keeps_its_topics(cli, stored):
    (report,) = json.loads(cli("inspect", stored / "bag", "--json"))
    samples = {channel["name"]: channel["samples"] for channel in report["channels"]}
    names = "/target/point", "/joint_references", "/joint_states", "/ppmp/state/robot_phase"
    assert all(samples[name] > 5 for name in names)


def test_a_program_written_against_the_first_release_prints_what_it_printed(stored, tmp_path):
    program = Path(__file__).with_name("released") / "version1_program.py"
    now = json.loads(subprocess.check_output([sys.executable, program, stored], cwd=tmp_path))
    then = json.loads(program.with_suffix(".json").read_text())
    assert now.keys() == then.keys()
    for name in ("limits", "fitted", "stored", "search", "predicted"):
        assert np.array(now.pop(name)) == pytest.approx(np.array(then.pop(name)), abs=1e-6), name
    assert now.pop("phases") == pytest.approx(then.pop("phases"))
    assert now == then
