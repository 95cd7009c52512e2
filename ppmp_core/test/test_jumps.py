import numpy as np
import pytest

from ppmp_core import Policy, fit, load_model, save_model
from ppmp_core.extensions.outliers import Jumps, find_jumps
from ppmp_core.fitting.evaluation import predict
from ppmp_core.recordings.cleaning.jumps import live_threshold
from ppmp_core.recordings.recording import Channel


def filtered(path):
    jumps = [Jumps(0 * path[0], 0 * path[0], False, 0)]
    for step in np.diff(path, axis=0):
        jumps.append(find_jumps(0.05, 1.0, jumps[-1], 1 / 30, step))
    return path - [each.offset for each in jumps]


def jumped(path, start, stop):
    path = path.copy()
    path[start:stop, 1] += 0.1
    return path


@pytest.mark.parametrize("length", [1, 2, 4])
def test_an_excursion_is_taken_out_and_the_motion_is_still_seen(stroke, length):
    path = stroke().target
    assert np.array_equal(filtered(path), path)
    assert filtered(jumped(path, 20, 20 + length)) == pytest.approx(path, abs=0.025)


def test_a_jump_that_stays_is_believed_gradually(stroke):
    seen = jumped(stroke(duration=3).target, 20, None)
    assert np.abs(np.diff(filtered(seen)[:, 1])).max() < 0.01
    assert filtered(seen)[-1] == pytest.approx(seen[-1], abs=0.001)


def test_a_bounce_is_believed_within_three_samples():
    path = 3 * np.abs(np.arange(-10, 10) / 30)[:, None]
    assert filtered(path)[13:] == pytest.approx(path[13:])


def test_only_a_tracker_that_jumps_often_gets_a_filter_which_the_model_keeps(strokes, tmp_path):
    def threshold(flawed):
        paths = [jumped(d.target, 15, 15 + 2 * (n < flawed)) for n, d in enumerate(strokes)]
        return live_threshold([Channel((), d.time, p) for d, p in zip(strokes, paths, strict=True)])

    assert threshold(flawed=1) == 0
    save_model(fit(strokes, jump=threshold(flawed=10)), tmp_path / "m.ppmp")
    policy, demo = Policy(load_model(tmp_path / "m.ppmp")), strokes[0]
    clean, flawed = (
        predict(policy, demo.time, t)[0] for t in (demo.target, jumped(demo.target, 30, 32))
    )
    assert flawed == pytest.approx(clean, abs=0.015)
