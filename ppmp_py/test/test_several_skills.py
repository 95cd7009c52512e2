"""Skills from the command line, on the simulated robot, and on real greetings."""

import json
import shutil

import numpy as np
import pytest

import ppmp
from handover_motion import record_handovers, unhindered
from ppmp.commands.cli import main
from ppmp_bringup.scenario import load_scenario

CHANNELS = "--target", "giver", "--response", "taker"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Takes to fit and takes to test, in a folder for each skill; and the model."""
    root = tmp_path_factory.mktemp("skills")
    main(["synthesize", "two_skills", "-o", str(root / "takes")])
    for folder in (root / "takes").iterdir():
        (root / "unseen" / folder.name).mkdir(parents=True)
        for path in sorted(folder.iterdir())[::6]:
            shutil.move(path, root / "unseen" / folder.name)
    main(["fit", str(root / "takes"), "--skills", *CHANNELS, "-o", str(root / "both.ppmp")])
    return root


def test_fit_says_what_it_found_in_each_folder(cli, folders, tmp_path):
    paths = folders / "unseen" / "wave", folders / "unseen" / "handover"
    said = cli("fit", *paths, "--skills", *CHANNELS, "-o", tmp_path / "m.ppmp")
    assert "wave: a reach, an oscillation and a return." in said
    assert "handover: a discrete movement." in said


def test_evaluate_gives_a_confusion_table_and_a_report(cli, folders, read_report, tmp_path):
    command = "evaluate", folders / "both.ppmp", folders / "unseen", *CHANNELS
    rows = [line.split() for line in cli(*command, "--report", tmp_path / "r.html").splitlines()]
    assert rows[-2:] == [["handover", "10", "0", "0"], ["wave", "0", "2", "0"]]
    assert "Skills" in read_report(tmp_path / "r.html").pictures
    confusion = json.loads(cli(*command, "--json"))["confusion"]
    assert {"skill": "wave", "recognised": "wave", "count": 2} in confusion


def test_a_take_in_the_wrong_folder_shows_in_the_table(folders):
    waves = ppmp.read(folders / "unseen" / "wave", target="giver", response="taker")
    found = ppmp.evaluate(folders / "both.ppmp", {"handover": waves})
    assert found.confusion == {"handover": {"handover": 0, "wave": 2, None: 0}}


def test_the_robot_takes_and_waves_back(cli):
    summary = json.loads(cli("simulate", "two_skills", "--seconds", 23, "--json"))
    assert len(summary["outcomes"]) >= len(summary["waves"]) == 2
    assert max(each["distance"] for each in summary["outcomes"]) < 0.1
    assert min(each["size"] for each in summary["waves"]) > 0.6
    assert min(each["correlation"] for each in summary["waves"]) > 0.7


def test_it_takes_as_steadily_as_with_one_skill():
    motion = record_handovers(unhindered(load_scenario("two_skills")), 14.0, seed=11, render=False)
    assert max(motion.hold_speed()) < 0.015
    assert max(motion.hold_acceleration()) < 1
    assert max(motion.lateness()) <= 0.15
    assert max(motion.lurch() + motion.past_home()) < 0.015


def test_training_several_skills_is_refused_at_once(cli, tmp_path):
    model = load_scenario("two_skills").policy.model
    with pytest.raises(SystemExit, match="a model of one skill"):
        cli("train", "ball_push", "--model", model, "-o", tmp_path / "m.ppmp")


@pytest.mark.filterwarnings("ignore::ppmp.PPMPWarning")
def test_real_greetings_are_told_apart_and_answered_as_if_named(shared):
    from accuracy.greetings import measure

    found = measure(shared / "greetings")
    means = {name: np.vstack(list(rows.values())).mean(axis=0) for name, rows in found.items()}
    for name in ("With --skills", "With --skills, chained"):
        error, _, halfway, within = means[name]
        assert error < 1.05 * means["Told the greeting"][0]
        assert halfway >= 0.9
        assert 0.93 < within < 0.975
