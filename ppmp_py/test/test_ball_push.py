"""Ball pushing on simulated time, counted from the trace and not by the simulator."""

import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.signal import find_peaks

from ppmp import simulate, teach
from ppmp_bringup.graph import sim_settings
from ppmp_bringup.scenario import DATA
from ppmp_core import load_model
from ppmp_core.fitting.reshaping import reshaped
from ppmp_sim.world import World


@pytest.fixture
def swings(cli, read_trace, tmp_path):
    def run(*arguments, ball="{}", base="ball_push"):
        """The time and reach of each swing, and the summary."""
        scenario, trace = tmp_path / "ball.yaml", tmp_path / "trace.csv"
        scenario.write_text(f"version: 1\nextends: {base}\nsimulation: {{ball: {ball}}}")
        summary = json.loads(cli("simulate", scenario, "--trace", trace, "--json", *arguments))
        time, position, _ = read_trace(trace)
        peaks = find_peaks(position[:, 0], prominence=0.15)[0]
        return time[peaks], position[peaks, 0], summary

    return run


@pytest.mark.parametrize("options", [("--seed", 7), ("--seed", 8), ("--seed", 9, "--render")])
def test_the_shipped_policy_catches_the_ball_and_keeps_it_going(swings, options):
    _, reach, summary = swings("--seconds", 30, *options)
    assert len(reach) >= 15
    assert reach[1:].min() > 1.2
    assert np.median(reach) > 1.4
    assert abs(summary["in_a_row"] - len(reach)) <= 2
    assert summary["median_force"] < 80
    assert summary["median_retreat"] > 0.35
    assert summary["median_near"] > 0.25


@pytest.mark.filterwarnings("error:.*stopping short")
def test_the_hands_carry_the_ball_and_collision_avoidance_has_nothing_to_do():
    assert simulate("ball_push", seconds=90, seed=7).summary["median_touches"] <= 2


def test_flat_palms_keep_their_ball_going_though_it_bounces_on_them(swings, stored):
    model = stored.with_name("version2") / "ball_push.ppmp"
    _, reach, summary = swings("--seconds", 20, "--model", model)
    assert len(reach) >= 10
    assert reach[1:].min() > 1.2
    assert summary["median_touches"] > 4


@pytest.mark.parametrize("base", ["ball_push", "ball_push_paper"])
def test_the_first_released_model_keeps_its_ball_going_by_batting_it(swings, stored, base):
    _, reach, summary = swings("--seconds", 30, "--model", stored / "ball_push.ppmp", base=base)
    assert len(reach) >= 19
    assert reach[1:].min() > 1.2
    assert summary["median_force"] > 150
    assert summary["median_retreat"] < 0


def test_with_the_robot_frozen_the_swing_dies(ball_push):
    world = World(sim_settings(ball_push, seconds=30.0), record=False)
    world.begun = True
    reach = [frame.target[0] for _ in range(15000) if (frame := world.step())]
    assert max(reach[150:]) < 1.2
    assert world.summary()["in_a_row"] == 0


def test_it_starts_from_a_ball_at_rest(swings):
    _, reach, _ = swings("--seconds", 15, ball="{start: rest}")
    assert reach[4:].min() > 1.4


def test_the_cycle_is_back_within_five_swings_of_a_disturbance(swings):
    time, reach, summary = swings("--seconds", 30, ball="{disturb_at: 6}")
    let_go = summary["let_go"][-1]
    assert 11 < let_go < 16
    assert reach[time > let_go][4:].min() > 1.4


def test_the_shipped_policy_is_the_synthetic_demonstration_trained(cli, ball_push, tmp_path):
    cli("synthesize", "ball_push", "-o", tmp_path)
    teaching = replace(ball_push.teaching, recordings=(str(tmp_path / "ball_push_synthetic.csv"),))
    made = teach(replace(ball_push, teaching=teaching))
    shipped = load_model(DATA / "ball_push.ppmp")
    (stage,), budget = shipped.provenance["training"], ball_push.learning
    learned = reshaped(made, stage["portrait_weights"])
    assert learned.primitive.portrait.mean == pytest.approx(
        shipped.primitive.portrait.mean, abs=2e-3
    )
    assert len(stage["curve"]) == budget.updates * (budget.rollouts + 1) + 1
    assert stage["best_cost"] < stage["curve"][0][2]
    assert np.abs(learned.primitive.portrait.mean - made.primitive.portrait.mean).max() > 0.02


def test_learning_to_catch_tries_other_portraits(cli, tmp_path, monkeypatch):
    """That it gets better takes longer. The shipped model's own curve shows it, above."""
    monkeypatch.setenv("MUJOCO_GL", "disable")  # the next test has the report's animation
    cli("train", "ball_push", "--updates", 1, "--rollouts", 3, "--seconds", 8, "-o", tmp_path / "m")
    trials = json.loads((tmp_path / "m.checkpoint.json").read_text())["trials"]
    assert len({tuple(trial["portrait"]) for trial in trials}) == len(trials) == 5
    assert len({trial["cost"] for trial in trials}) == 5


SHORT = ("train", "ball_push_paper", "--updates", 3, "--rollouts", 6, "--seconds", 12, "--seed", 1)


def test_training_lowers_the_cost_the_same_on_any_cores_and_across_a_kill(
    tmp_path, monkeypatch, read_report
):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    command = [sys.executable, "-P", "-m", "ppmp", *map(str, SHORT), "-o"]
    one_core = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    subprocess.run([*one_core, *command, tmp_path / "whole.ppmp"], check=True)
    curve = np.loadtxt(tmp_path / "whole.curve.csv", delimiter=",", skiprows=1)
    clean = curve[curve[:, 1] == 0, 2]
    assert clean.min() < clean[0] - 0.5
    assert f"cost was {clean.min():.4g}" in read_report(tmp_path / "whole.report.html").text

    monkeypatch.setenv("MUJOCO_GL", "disable")
    again = [*command, tmp_path / "killed.ppmp", "--jobs", "2"]
    with subprocess.Popen(again, stderr=subprocess.PIPE, text=True) as process:
        assert any("update 1" in line or "update 2" in line for line in process.stderr)
        process.kill()
    assert not (tmp_path / "killed.report.html").exists()
    subprocess.run(again, check=True)
    assert (tmp_path / "killed.ppmp").read_bytes() == (tmp_path / "whole.ppmp").read_bytes()


def test_ctrl_c_pressed_again_and_again_ends_training(tmp_path):
    command = [
        sys.executable,
        "-P",
        "-m",
        "ppmp",
        "train",
        "ball_push",
        "-o",
        tmp_path / "m",
    ]
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    options = {"stderr": subprocess.PIPE, "text": True, "process_group": 0, "preexec_fn": heeding}
    with subprocess.Popen(command, **options) as process:
        try:
            assert any("update 0" in line for line in process.stderr)
            for _ in range(2):
                os.killpg(process.pid, signal.SIGINT)
                time.sleep(0.02)
            process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode in (130, -signal.SIGINT)


def test_refuses_to_train_a_handover_with_the_balls_cost(cli, tmp_path):
    with pytest.raises(SystemExit, match=r"cost\.function"):
        cli("train", "handover", "-o", tmp_path / "m.ppmp")
