"""What a simulation's report says, against the run's own trace and summary."""

import re
import shutil

import numpy as np
import pytest

import ppmp
from ppmp_bringup.scenario import DATA


@pytest.fixture(scope="module")
def pushed(tmp_path_factory, read_report):
    run, path = ppmp.simulate("ball_push", seconds=4.5), tmp_path_factory.mktemp("r") / "r.html"
    run.report(path)
    return run, read_report(path)


def test_it_opens_with_its_verdict_and_the_picture_of_that(pushed):
    _, report = pushed
    assert re.search(r"PPMP simulation\s+Pushes: 1, and 1 in a row", report.text)
    assert list(report.pictures)[:2] == ["Target and end-effector", "Animation"]


def test_its_speeds_accelerations_and_force_are_the_runs(pushed, ball_push):
    run, report = pushed
    hand = np.column_stack([run.trace[f"hand_{axis}"] for axis in "xyz"])
    joints = np.column_stack([run.trace[name] for name in ball_push.robot.joints])
    for unit, order in (("m/s", 1), ("m/s²", 2)):
        smooth = [np.diff(each[::3], order, axis=0) / 0.1**order for each in (hand, joints)]
        said = re.search(
            rf"most ([\d.]+) {unit} at the end-effector, and ([\d.]+) rad", report.text
        )
        peaks = np.linalg.norm(smooth[0], axis=1).max(), np.abs(smooth[1]).max()
        assert list(map(float, said.groups())) == pytest.approx(peaks, rel=0.25 * order**2)
    force = max(catch["force"] for catch in run.summary["catches"])
    assert f"It peaks at {force:.0f} N" in report.text


def test_its_animation_moves_the_ball_and_the_portrait_on_a_floor_without_bands(pushed):
    film, frames = pushed[1].pictures["Animation"], []
    for number in (0, 32):
        film.seek(number)
        frames.append(np.array(film.convert("RGB"), int))
    orange = [(each[..., 0] - each[..., 2] > 150).nonzero()[1] for each in frames]
    edge = film.width - film.height
    for side in (np.less, np.greater):
        away, caught = (np.median(columns[side(columns, edge)]) for columns in orange)
        assert away - caught > 100
    floor = frames[0][-60:, edge // 2 : edge]
    assert np.ptp(floor, axis=(0, 1)).max() < 20


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ("extends: ball_push\npolicy: {stiffness: 0.5, shift_deg: 0}", "stiffness is 0.5 /s"),
        ("extends: handover\nlimits: {hand_speed: 0.1}", "slowed by limits.hand_speed"),
    ],
)
def test_a_run_that_fails_is_marked_and_names_its_cause(tmp_path, monkeypatch, changes, cause):
    monkeypatch.setenv("MUJOCO_GL", "disable")
    (tmp_path / "s.yaml").write_text(f"version: 1\n{changes}")
    with pytest.warns(ppmp.PPMPWarning, match=cause):
        ppmp.simulate(tmp_path / "s.yaml", seconds=4.5).report(tmp_path / "r.html")
    verdict = re.search(
        r'<div class="verdict bad">(.*?)</div>', (tmp_path / "r.html").read_text(), re.S
    )
    assert cause in verdict[1]
    assert "recordings" not in verdict[1]


def test_an_evaluation_leads_with_its_worst_demonstration(recordings, tmp_path, read_report):
    takes = ppmp.read(recordings[:9], target="giver", response="taker")
    result = ppmp.evaluate(ppmp.fit(takes[:5]), takes[5:])
    result.report(tmp_path / "r.html")
    worst, text = (
        max(result.takes, key=lambda take: take.rms),
        read_report(tmp_path / "r.html").text,
    )
    assert f"worst demonstration is {worst.name}, at {worst.rms:.4f} m RMS" in text
    assert re.search(rf"RMS error \[m\].*?Delay \[ms\]\s*{re.escape(worst.name)}", text)


def test_it_shows_the_warnings_of_its_own_run(cli, read_report, pushed, tmp_path, monkeypatch):
    monkeypatch.setenv("MUJOCO_GL", "disable")
    shutil.copy(DATA / "upper_body.urdf", tmp_path / "other.urdf")
    (tmp_path / "s.yaml").write_text("version: 1\nextends: handover\nrobot: {urdf: other.urdf}")
    cli("simulate", tmp_path / "s.yaml", "--seconds", 1, "--report", tmp_path / "r.html")
    assert "this robot is other.urdf" in read_report(tmp_path / "r.html").text
    assert "Warnings" not in pushed[1].text
