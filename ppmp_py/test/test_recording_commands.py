"""fit, predict and evaluate."""

import json

import numpy as np
import pytest

import ppmp
from ppmp.commands.cli import main
from ppmp_bringup.scenario import DATA
from ppmp_core import Policy, load_model
from ppmp_core.errors import PPMPWarning

CHANNELS = ("--target", "giver", "--response", "taker")


@pytest.fixture(scope="module")
def model(recordings, tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "hand.ppmp"
    main(["fit", *map(str, recordings[1::2]), *CHANNELS, "-o", str(path)])
    return path


def test_evaluate_prints_one_json_value_with_a_small_error_on_unseen_trials(cli, model, recordings):
    result = json.loads(cli("evaluate", model, *recordings[::6], *CHANNELS, "--json"))
    assert len(result["recordings"]) == 10
    assert 0.001 < result["rms_error"] < 0.03


def test_predict_is_causal_and_equals_the_python_policy(cli, model, recordings, tmp_path):
    lines = recordings[0].read_text().splitlines()
    (tmp_path / "half.csv").write_text("\n".join(lines[:25]))
    outputs = []
    for recording in (recordings[0], tmp_path / "half.csv"):
        cli("predict", model, recording, "--target", "giver", "-o", tmp_path / "out.csv")
        outputs.append((tmp_path / "out.csv").read_text().splitlines())
    assert outputs[0][0] == "time,taker_x,taker_y,taker_z"
    assert outputs[0][:25] == outputs[1]
    policy = Policy.load(model)
    expected = [
        policy.step(row[0], row[1:4]).position for row in np.loadtxt(lines[1:], delimiter=",")
    ]
    assert np.loadtxt(outputs[0][1:], delimiter=",")[:, 1:] == pytest.approx(np.array(expected))


def test_a_scenario_carries_the_hand_to_joints_and_says_so(cli, recordings, handover, tmp_path):
    cli("fit", *recordings[::15], *CHANNELS, "--scenario", "handover", "-o", tmp_path / "m.ppmp")
    fitted = load_model(tmp_path / "m.ppmp")
    assert (fitted.response_names, fitted.frame) == (handover.robot.joints, "base_link")
    assert fitted.provenance["robot"]["greatest_miss"] < 0.02


def test_a_mistake_exits_with_its_cause_and_loses_nothing(cli, model, recordings, tmp_path):
    trial, out = recordings[0], tmp_path / "out"
    before = trial.read_bytes()
    for arguments, words in [
        (("fit", trial, "--target", "glove", "--response", "taker", "-o", out), "It has: giver, t"),
        (("fit", tmp_path / "absent.csv", *CHANNELS, "-o", out), "absent.csv: cannot read"),
        (("predict", trial, trial, "--target", "giver", "-o", out), "not a PPMP model"),
        (("predict", model, trial, "--target", "giver_x", "-o", out), "where 3 are needed"),
        (("predict", model, trial, "--target", "giver", "-o", trial), "would replace an input"),
        (("predict", model, f"{trial}+{model}", *CHANNELS[:2], "-o", trial), "replace an input"),
        (("predict", model, recordings[1], "--target", "giver", "-o", trial), "is a recording"),
        (("fit", trial, *CHANNELS, "-o", tmp_path / "mine.yaml"), "End it in .ppmp"),
        (("evaluate", model, *CHANNELS, "--report", *recordings[:2]), "must end in .html"),
        (("evaluate", model, trial, *CHANNELS, "--stiffness", "-1"), "stiffness must be from 0"),
        (("simulate", "handover", "--model", model), "fit with --scenario"),
    ]:
        with pytest.raises(SystemExit, match=words):
            cli(*arguments)
    assert trial.read_bytes() == before
    assert not out.exists()


def test_the_shipped_handover_model_comes_from_these_commands(cli, recordings, tmp_path):
    cli("fit", *recordings, *CHANNELS, "--scenario", "handover", "-o", tmp_path / "handover.ppmp")
    made, shipped = (
        load_model(folder / "handover.ppmp").primitive.portrait for folder in (tmp_path, DATA)
    )
    assert made.mean == pytest.approx(shipped.mean, abs=2e-3)


def test_inspect_lists_the_rate_the_unit_and_the_gaps(cli, tmp_path):
    rows = [f"{n / 50},{'' if 4 < n < 8 else 10 * n},0,0,fine" for n in range(20)]
    (tmp_path / "take.csv").write_text("\n".join(["t,a_x [mm],a_y [mm],a_z [mm],remark", *rows]))
    (report,) = json.loads(cli("inspect", tmp_path / "take.csv", "--json"))
    expected = {"name": "a", "unit": "mm", "rate": 50, "gaps": 1, "longest_gap": 0.06}
    assert expected.items() <= report["channels"][0].items()
    assert report["others"] == ["remark (text)"]


def test_every_real_file_is_read_or_refused_with_a_reason(cli, shared):
    patterns = ("*.csv", "*.tsv", "*.trc", "*.c3d", "*.bag", "metadata.yaml")
    paths = [p for each in patterns for p in shared.rglob(each) if "pair" not in p.parent.name]
    refusals = {}
    for path in paths:
        try:
            cli("inspect", path)
        except SystemExit as refusal:
            refusals[path] = str(refusal)
    assert all("holds no channel of numbers" in reason for reason in refusals.values())
    assert [path.name for path in refusals if "rosbag2/" not in str(path)] == ["test_default.csv"]


def test_names_stay_text_in_the_report(cli, recordings, read_report, tmp_path):
    name = "<script>$x^$&amp;"
    take, model = tmp_path / f"{name}.csv", tmp_path / f"{name}.ppmp"
    take.write_text(recordings[0].read_text().replace("taker", name))
    channels = "--target", "giver", "--response", name
    cli("fit", take, *channels, "-o", model)
    cli("evaluate", model, take, *channels, "--report", tmp_path / "report.html")
    report = read_report(tmp_path / "report.html")
    assert all(name + end in report.text for end in (".csv", ".ppmp", "_x"))
    assert not {"script", "link"} & report.tags
    assert {"Errors", "Phase planes", "Robot phase against target phase"} < report.pictures.keys()


def test_copies_of_a_take_are_reported_and_give_no_cross_validation(recordings, tmp_path):
    rows, header = np.loadtxt(recordings[0], delimiter=",", skiprows=1), recordings[0].read_text()
    for number, digits in enumerate(("%.4f", "%.5f", "%.9f")):
        rows[:, 0] += 100
        np.savetxt(tmp_path / f"{number}.csv", rows, digits, ",", header=header.split("\n")[0])
    with pytest.warns(
        PPMPWarning, match="3 demonstrations are the same, so the response cannot adapt"
    ):
        model = ppmp.fit(ppmp.read(tmp_path, target="giver", response="taker"))
    assert "held_out_error" not in model.provenance


def test_a_quaternion_is_one_rotation_whatever_its_sign(tmp_path):
    time = np.arange(40) / 30
    turns = np.column_stack([np.cos(time / 3), 0 * time, np.sin(time / 3), 0 * time])
    for name, signs in (("a", np.where(time < 0.5, 1, -1)), ("b", 0 * time - 1)):
        rows = np.column_stack([time, time, turns * signs[:, None]])
        np.savetxt(tmp_path / f"{name}.csv", rows, "%.6f", ",", header="time,x,r_w,r_x,r_y,r_z")
    for take in ppmp.read(tmp_path, target="x", response="r"):
        assert take.response == pytest.approx(np.roll(turns, -1, axis=1), abs=1e-5)
