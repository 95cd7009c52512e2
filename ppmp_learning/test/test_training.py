import itertools
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from ppmp_core import Demonstration, PPMPError, fit, load_model
from ppmp_learning.settings import LearningSettings
from ppmp_learning.training import Training

SETTINGS = LearningSettings(updates=3, rollouts=4, stiffness_range=(20, 50), max_shift_deg=10)


@pytest.fixture(scope="module")
def start():
    time = np.arange(0, 8, 1 / 30)
    return fit([Demonstration(time, np.cos(3 * time), np.sin(3 * time))], cyclic=True)


@pytest.fixture
def session(start, tmp_path):
    def session(name="out.ppmp", settings=SETTINGS, seed=0):
        return closing(Training(start, settings, seed, tmp_path / name, "test"))

    return session


def work(training, count=None, cost=lambda trial: sum(trial.coupling[1]), pick=0):
    """Score what is due; return the labels."""
    done = []
    while training.due() and len(done) != count:
        trial = training.due()[pick]
        training.scored(trial, cost(trial))
        done.append(trial.label)
    return done


def test_interrupted_anywhere_and_in_any_order_it_ends_the_same(session):
    with session("whole.ppmp") as whole:
        labels = work(whole)
    assert len(labels) == whole.total == 16
    resumed = []
    for _ in range(6):
        with session() as training:
            resumed += work(training, 3, pick=-1)
    assert sorted(resumed) == sorted(labels)
    assert training.output.read_bytes() == whole.output.read_bytes()
    assert training.curve_path.read_text().count("\n") == 17


def test_exploration_stays_within_the_bounds(session, start):
    with session() as training:
        work(training)
    stiffness, shift = np.array([trial.coupling for trial in training.trials]).transpose(1, 0, 2)
    assert 20 <= stiffness.min() < stiffness.max() <= 50
    assert np.degrees(np.abs(shift - start.primitive.timing.shift).max()) == pytest.approx(10)


def test_a_reshaped_portrait_is_bounded_resumed_and_written(session, start):
    settings = replace(SETTINGS, reshape_noise=0.3, max_reshape=0.2)

    def cost(trial):
        return -sum(trial.portrait)

    with session("whole.ppmp", settings) as whole:
        work(whole, cost=cost)
    for _ in range(6):
        with session(settings=settings) as training:
            work(training, 3, cost, pick=-1)
    assert training.output.read_bytes() == whole.output.read_bytes()
    assert not list(training.output.parent.glob("*replaced*"))
    assert np.abs([trial.portrait for trial in training.trials]).max() == 0.2
    change = load_model(training.output).primitive.portrait.mean - start.primitive.portrait.mean
    assert abs(change[:, -1].mean()) == pytest.approx(np.mean(whole.best.portrait), rel=0.1)
    assert np.mean(whole.best.portrait) > 0.03


def test_without_that_option_the_portrait_stays(session, start):
    with session() as training:
        work(training)
    assert (
        load_model(training.output).primitive.portrait.mean == start.primitive.portrait.mean
    ).all()


def test_the_best_policy_outlives_worse_updates_and_lucky_roll_outs(session):
    with session() as training:
        work(training, cost=lambda t: -100 - t.number if t.number else abs(t.update - 1))
    assert (training.best.update, training.best.number) == (1, 0)
    assert load_model(training.output).primitive.timing.shift.tolist() == training.best.coupling[1]


def test_an_aborted_roll_out_is_retried_and_then_left_out_unscored(session):
    with session() as training:
        doomed, names = training.due()[1], set()
        while doomed in training.due():
            names.add(training.name(doomed))
            training.aborted(doomed, "the target was lost.")
        work(training)
    assert (len(names), doomed.cost, training.done) == (3, None, 16)
    assert "\n0,1," not in training.curve_path.read_text()


@pytest.mark.parametrize("pick", [0, -1])
def test_a_robot_that_keeps_aborting_stops_the_run_which_can_then_resume(session, pick):
    def abort_all(training):
        for _ in itertools.repeat(None, 20):
            training.aborted(training.due()[pick], "a fault.")

    with session() as training, pytest.raises(PPMPError, match="keeps aborting: a fault"):
        abort_all(training)
    with session() as training:
        work(training)
    assert len(training.clean_costs) == 4


def test_a_finished_run_can_be_taken_further(session):
    with session() as training:
        work(training)
    with session(settings=replace(SETTINGS, updates=4)) as training:
        assert len(work(training)) == 5


def test_another_runs_work_is_never_lost(session, tmp_path):
    with session() as training:
        work(training, 2)
        with pytest.raises(PPMPError, match="another training run is writing"):
            session()
    with pytest.raises(PPMPError, match="unfinished run with another seed"):
        session(seed=1)
    with session() as training:
        work(training)
    first = training.output.read_bytes()
    with session(seed=1) as training:
        work(training)
    assert [path.read_bytes() for path in tmp_path.glob("out.replaced-*")] == [first]
    training.output.write_bytes(b"put here since")
    with session(seed=1):
        assert b"put here since" in [path.read_bytes() for path in tmp_path.glob("out.replaced-*")]


@pytest.mark.parametrize(
    ("text", "words"), [("{", "damaged"), ('{"format": "ppmp-checkpoint", "version": 3}', "newer")]
)
def test_an_unreadable_checkpoint_is_named_and_kept(session, tmp_path, text, words):
    (tmp_path / "out.checkpoint.json").write_text(text)
    with pytest.raises(PPMPError, match=words):
        session()
    assert (tmp_path / "out.checkpoint.json").read_text() == text
