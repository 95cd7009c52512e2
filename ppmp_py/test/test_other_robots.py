"""Robots that we did not make, through the example scenarios alone."""

import json
import shutil
from pathlib import Path

import pytest

from ppmp.commands.cli import main
from ppmp_bringup.scenario import DATA

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
CHANNELS = ("--target", "giver", "--response", "taker")


@pytest.fixture
def folder(shared, tmp_path):
    for path in [*(shared / "robots").glob("*.urdf"), *EXAMPLES.glob("*.yaml")]:
        shutil.copyfile(path, tmp_path / path.name)
    return tmp_path


@pytest.mark.parametrize("name", ["h2", "g1"])
def test_it_meets_the_glove(cli, folder, name):
    scenario = folder / f"{name}.yaml"
    cli("synthesize", scenario, "-o", folder / "takes")
    takes = folder / "takes"
    cli("fit", takes, *CHANNELS, "--scenario", scenario, "-o", folder / f"{name}.ppmp")
    outcomes = json.loads(cli("simulate", scenario, "--seconds", 18, "--json"))["outcomes"]
    assert len(outcomes) >= 3
    assert max(outcome["distance"] for outcome in outcomes) < 0.1


def test_a_hand_out_of_reach_is_reported_with_how_far_it_misses(recordings, tmp_path, capsys):
    scenario = tmp_path / "far.yaml"
    fit = ["fit", str(recordings[0]), *CHANNELS, "--scenario", str(scenario), "-o", f"{tmp_path}/m"]
    text = "version: 1\nextends: handover\nteaching: {{placement: {{position: [{}, 0, 0]}}}}"
    scenario.write_text(text.format(0.6))
    main(fit)
    assert "misses the demonstrated path by up to" in capsys.readouterr().err
    scenario.write_text(text.format(2))
    with pytest.raises(SystemExit, match=r"typically 1\.\d+ m out of the robot's reach"):
        main(fit)


def test_a_backwards_placement_and_another_robots_model_are_named(recordings, tmp_path, capsys):
    scenario = tmp_path / "mine.yaml"
    shutil.copyfile(DATA / "upper_body.urdf", tmp_path / "other.urdf")
    turned = "teaching: {placement: {position: [1, 0, 0], rpy: [0, 0, 3.14]}}"
    scenario.write_text(f"version: 1\nextends: handover\nrobot: {{urdf: other.urdf}}\n{turned}")
    main(["fit", str(recordings[0]), *CHANNELS, "--scenario", str(scenario), "-o", f"{tmp_path}/m"])
    assert "the target starts behind the end-effector" in capsys.readouterr().err
    main(["simulate", str(scenario), "--seconds", "0.1"])
    assert "it was fitted for upper_body.urdf" in capsys.readouterr().err
