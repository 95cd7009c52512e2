"""What users stored with version 1 of each format opens whole."""

import json

import numpy as np
import pytest

from ppmp_bringup.scenario import load_scenario
from ppmp_core.settings import flatten
from ppmp_learning.checkpoint import load_checkpoint


@pytest.mark.parametrize("name", ["stroke", "cycle", "clock"])
def test_a_model_gives_the_response_that_it_gave(ppmp, stored, tmp_path, name):
    out = tmp_path / "out.csv"
    ppmp("predict", stored / f"{name}.ppmp", stored / "take.csv", "--target", "giver", "-o", out)
    now, then = (np.loadtxt(p, delimiter=",", skiprows=1) for p in (out, stored / f"{name}.csv"))
    assert now == pytest.approx(then, abs=1e-8)


def test_a_checkpoint_keeps_its_roll_outs(stored):
    checkpoint = load_checkpoint(stored / "run.checkpoint.json")
    written = json.loads((stored / "run.checkpoint.json").read_text())
    assert [vars(trial) for trial in checkpoint.trials] == written["trials"]


def test_a_scenario_with_every_key_keeps_its_values(stored):
    values = flatten(load_scenario(str(stored / "scenario.yaml")))
    assert values["robot.urdf"] == str(stored / "arm.urdf")
    assert (values["limits.speed"], values["camera.source"]) == (0.5, "realsense_ros")
    assert values["simulation.ball.disturb_at"] == [10]


def test_a_bag_keeps_its_topics(ppmp, stored):
    (report,) = json.loads(ppmp("inspect", stored / "bag", "--json"))
    samples = {channel["name"]: channel["samples"] for channel in report["channels"]}
    names = "/target/point", "/joint_references", "/joint_states", "/ppmp/state/robot_phase"
    assert all(samples[name] > 5 for name in names)
