"""From a maker's description to a handover, with nothing edited."""

import json
import subprocess
import sys

import numpy as np
import pytest
import yaml

import ppmp
from accuracy.any_arm import handovers, initialised, succeeds
from makers_arms import ARMS, folder
from ppmp_bringup.scenario import DATA
from ppmp_core.io.files import write_csv

BAXTER = folder() / ARMS["Baxter"][0]


@pytest.mark.parametrize(
    ("name", "options"), [("Panda", {}), ("UR5", {"give": True, "meshes": False})]
)
def test_the_object_changes_hands(tmp_path, name, options):
    scenario = initialised(name, tmp_path, **options)
    run = handovers(scenario, 8, seed=1)
    assert sum(map(succeeds, run["outcomes"])) == 8
    assert (run["stray_grasps"], run["overlaps"]) == (0, 0)
    assert run["top_speed"] < scenario.limits.hand_speed
    if name == "Panda":
        demo = [sys.executable, "-m", "ppmp", "demo", tmp_path / "scenario.yaml", "--json"]
        live = json.loads(subprocess.check_output([*demo, "--seconds", "7"]))
        assert live["outcomes"][0]["passed"]


def test_several_hands_are_listed_and_nothing_is_written_over(cli, tmp_path):
    with pytest.raises(SystemExit, match=r"(?s)--hand right_gripper.*--hand left_gripper"):
        cli("init", BAXTER, "-o", tmp_path / "new")
    assert not (tmp_path / "new").exists()
    (tmp_path / "scenario.yaml").write_text("mine")
    with pytest.raises(SystemExit, match="never writes over"):
        cli("init", BAXTER, "--hand", "left_gripper", "-o", tmp_path)


def scenario(tmp_path, **sections):
    (tmp_path / "s.yaml").write_text(
        yaml.safe_dump({"version": 1, "extends": "handover"} | sections)
    )
    return tmp_path / "s.yaml"


def test_a_joint_that_runs_out_of_torque_is_named(tmp_path):
    weak = (DATA / "upper_body.urdf").read_text().replace('effort="60"', 'effort="1"')
    (tmp_path / "upper_body.urdf").write_text(weak)
    with pytest.raises(ppmp.PPMPError, match=r"elbow_joint ran out of torque"):
        ppmp.simulate(scenario(tmp_path, robot={"urdf": "upper_body.urdf"}), seconds=3)


def test_teaching_keeps_above_a_table_and_says_where_it_cannot(tmp_path, recordings, handover):
    takes = ppmp.read(recordings[:2], target="giver", response="taker")
    shelf = {"name": "the shelf", "lower": [0.4, -1, 0.0], "upper": [1, 1, 1.3]}
    blocked = scenario(tmp_path, limits={"boxes": [shelf]})
    with pytest.warns(ppmp.PPMPWarning, match="misses it.*meets the shelf") as said:
        ppmp.teach(blocked, takes)
    assert not any("bridge will stop" in str(each.message) for each in said)

    take = takes[0]
    joints = ppmp.predict(handover.policy.model, take.time, take.target)
    with pytest.warns(ppmp.PPMPWarning, match="meets the shelf in 1 of 1 takes"):
        ppmp.teach(blocked, [ppmp.Demonstration(take.time, take.target, joints)])


def test_a_simulation_says_what_kept_the_robot_short(tmp_path):
    with pytest.warns(ppmp.PPMPWarning, match=r"meets limits\.hand_upper in x"):
        run = ppmp.simulate(scenario(tmp_path, limits={"hand_upper": [0.4, 9, 9]}), seconds=3)
    assert 0.37 < run.trace["hand_x"].max() < 0.41


@pytest.mark.parametrize("starts", [(2.7, 2.75, 2.8), (3.05, 3.2, 3.1)])
def test_a_wrapped_joint_is_taught_and_evaluated_the_short_way(tmp_path, starts):
    time = np.arange(40) / 30
    share = np.sin(np.pi / 2 * time / time[-1]) ** 2
    for number, start in enumerate(starts):
        pan = (start + 0.8 * share + np.pi) % (2 * np.pi) - np.pi
        rows = np.column_stack([time, share, pan, 1 - share]).tolist()
        write_csv(tmp_path / f"{number}.csv", ["time", "x", "pan", "lift"], rows)
    channels = {"target": "x", "response": "pan,lift"}
    with pytest.warns(ppmp.PPMPWarning, match="wraps round|whole turn"):
        model, error = (
            (m := ppmp.fit(ppmp.read(tmp_path, **channels))),
            ppmp.evaluate(m, tmp_path, **channels).rms,
        )
    pan = ppmp.predict(model, time, share)[:, 0]
    assert pan == pytest.approx(np.mean(starts) + 0.8 * share, abs=0.05)
    assert error < 0.1
