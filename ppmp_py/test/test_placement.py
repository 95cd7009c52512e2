"""Takes from another frame: what `fit` advises can be pasted in, and settles the matter."""

import textwrap
import warnings

import numpy as np
import pytest
import yaml

import ppmp
from ppmp_bringup.scenario import load_scenario
from ppmp_core.io.files import write_csv
from ppmp_core.robots.pose import Pose

ELSEWHERE = Pose((3.0, -1.0, -1.2), (0.0, 0.0, 2.0))


@pytest.fixture(scope="module")
def takes(recordings):
    return ppmp.read(recordings[:3], target="giver", response="taker")


@pytest.fixture
def teach(tmp_path):
    def run(takes, **sections):
        """The model, and what was said."""
        path = tmp_path / "mine.yaml"
        path.write_text(yaml.safe_dump({"version": 1, "extends": "handover", **sections}))
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            return ppmp.teach(path, takes), [str(each.message) for each in said]

    return run


def advised(message):
    return yaml.safe_load(textwrap.dedent(str(message).partition("\n")[2]))


def moved(takes, place, apart=0.0):
    return [
        ppmp.Demonstration(t.time, place(np.add(t.target, [apart, 0, 0])), place(t.response))
        for t in takes
    ]


def test_the_advised_placement_brings_takes_from_anywhere_within_reach(teach, takes):
    far = moved(takes, ELSEWHERE.apply)
    with pytest.raises(ppmp.PPMPError, match="out of the robot's reach") as refusal:
        teach(far, teaching={"placement": {"position": [0, 1, 0], "rpy": [0, 0, -0.5]}})
    model, said = teach(far, **advised(refusal.value))
    assert model.provenance["robot"]["greatest_miss"] < 0.02
    assert not said


def test_the_advised_box_and_person_end_their_warnings(teach, takes):
    with_a_pole = moved(takes, lambda points: points, apart=0.3)
    limits = {"hand_upper": [0.35, 1, 2]}
    _, said = teach(with_a_pole, limits=limits, gripper={"on_meeting": "close"})
    assert any("the hands stay 36 cm apart" in each for each in said)
    box, person = (advised(each) for each in said if "\n" in each)
    assert teach(with_a_pole, **box, **person)[1] == []


def test_a_box_that_puts_the_takes_out_of_reach_is_named(teach, takes):
    with pytest.raises(
        ppmp.PPMPError, match="leaves the scenario's workspace in 3 of 3"
    ) as refusal:
        teach(takes, limits={"hand_upper": [0.25, 1, 0.92]})
    assert teach(takes, **advised(refusal.value))[1] == []


def test_the_advised_offset_is_that_of_the_takes(teach, takes):
    with_a_pole = moved(takes, lambda points: points, apart=0.1)
    (said,) = teach(with_a_pole, meeting={"offset": [-0.08, 0, 0]})[1]
    assert advised(said)["meeting"]["offset"] == pytest.approx([-0.16, 0, 0], abs=0.011)


def test_teach_writes_a_scenario_that_needs_no_more_advice(cli, takes, tmp_path):
    for number, take in enumerate(moved(takes, ELSEWHERE.apply)):
        names = ["time", *(f"{who}_{axis}" for who in ("giver", "taker") for axis in "xyz")]
        rows = np.column_stack([take.time, take.target, take.response]).tolist()
        write_csv(tmp_path / "takes" / f"{number}.csv", names, rows)
    base, new = tmp_path / "base.yaml", tmp_path / "out" / "mine.yaml"
    base.write_text("version: 1\nextends: handover\nlimits: {hand_upper: [0.45, 1, 2]}\n")
    command = "teach", base, tmp_path / "takes", "--target", "giver", "--response", "taker", "-o"
    assert "teaching.placement moves" in cli(*command, new)
    assert load_scenario(str(new)).limits.hand_upper == (0.45, 1, 2)
    for output, words in ((new, "it exists"), (base, "depends on this file")):
        with pytest.raises(SystemExit, match=words):
            cli(*command, output)
    assert "workspace is widened" in cli(*command, new, "--replace", "--widen")
    with warnings.catch_warnings(action="error"):
        again = ppmp.teach(new, ppmp.read(tmp_path / "takes", target="giver", response="taker"))
    assert again.provenance["robot"]["greatest_miss"] < 0.02
    assert ppmp.simulate(new, seconds=4).summary["outcomes"][0]["distance"] < 0.1
