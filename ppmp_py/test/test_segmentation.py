"""Where ppmp record cuts a synthetic motion into takes, and how it keeps them."""

import os

import numpy as np
import pytest

from ppmp.record.folder import DemonstrationFolder
from ppmp.record.segmentation import ByKey, ByMotion
from ppmp.record.trail import Trail
from ppmp_sim.synthetic.handovers import reach

HOME, OUT, HALF = np.array([1.0, 0, 1]), np.array([0.6, 0.1, 1.2]), np.array([0.8, 0.05, 1.1])


def path(steps, rate):
    """Each step is a place, and the time taken to get there."""
    rows, here = [], HOME
    for place, duration in steps:
        rows.append(reach(here, place, np.arange(round(duration * rate)) / (duration * rate)))
        here = place
    return np.vstack(rows)


def spans_of(targets, rate, responses=None, cyclic=False):
    target, response, spans = Trail("target"), Trail("response"), []
    takes, random = ByMotion(target, response, cyclic, print), np.random.default_rng(0)
    assert takes.look() is None
    for index, rows in enumerate(
        zip(targets, targets if responses is None else responses, strict=True)
    ):
        for trail, row in zip((target, response), rows, strict=True):
            trail.add(100 + index / rate, random.normal(row, 0.003).tolist())
        spans.append(takes.look())
    return [(a - 100, b - 100) for a, b in filter(None, [*spans, takes.finish()])]


@pytest.mark.parametrize("rate", [15, 30, 120])
@pytest.mark.parametrize("hold", [0.2, 1.0, 4.0])
def test_each_way_out_is_a_take_and_no_way_back(rate, hold):
    once = [(HOME, 1.0), (OUT, 1.0), (OUT, hold), (HOME, 1.0)]
    spans = spans_of(path(once * 4, rate), rate)
    assert len(spans) == 4
    for number, (start, end) in enumerate(spans):
        began = number * (3 + hold)
        assert 0.4 < start - began < 1
        assert 2 < end - began < 2.35 + hold


def test_a_walk_to_the_start_is_put_right_by_a_key():
    target, said, ends = Trail("target"), [], []
    takes = ByMotion(target, target, False, said.append)
    for index, row in enumerate(
        path([(HOME, 1), (OUT, 1), (OUT, 3), (HOME, 1), (HOME, 3)] * 2, 30)
    ):
        target.add(index / 30, row.tolist())
        if index == 4.8 * 30:
            takes.reverse()
        if span := takes.look():
            ends.append(target.between(*span)[1][-1])
    assert ends == [pytest.approx(place, abs=0.03) for place in (OUT, HOME, HOME)]
    assert said == ["Skipped the return movement. If that was the reach instead, press R."]


def test_a_pause_on_the_way_and_a_fidget_make_no_takes():
    fidget = [(HOME, 1.0), (HOME + 0.04, 0.5), (HOME, 0.5), (HOME, 1.0)]
    ((start, end),) = spans_of(path([*fidget, (HALF, 1), (HALF, 1.2), (OUT, 1), (OUT, 1)], 30), 30)
    assert (start, end) == pytest.approx((2.8, 7.1), abs=0.25)


def test_a_take_holds_the_start_of_a_response_that_leads():
    target = path([(HOME, 2.0), (OUT, 1.0), (OUT, 1.0)], 30)
    response = path([(HOME, 1.0), (OUT, 1.5), (OUT, 1.5)], 30)
    assert 0.5 < spans_of(target, 30, response)[0][0] < 1


def test_a_stroke_that_breaks_off_is_no_take():
    assert not spans_of(path([(HOME, 1.0), (OUT, 1.0)], 30)[:48], 30)


def test_cycles_are_one_take():
    swings = path([(OUT, 0.8), (HOME, 0.8)] * 6 + [(HOME, 3.0)], 30)
    ((start, end),) = spans_of(swings, 30, cyclic=True)
    assert start < 0.3
    assert 9.5 < end < 11.5


def test_a_key_starts_and_ends_a_take():
    target, spans = Trail("target"), []
    takes = ByKey(target)
    for stamp in range(10):
        target.add(stamp, HOME)
        if stamp in (2, 5, 8):
            takes.press()
        spans.append(takes.look())
    assert [*filter(None, spans), takes.finish()] == [(2, 5), (8, 9)]


def test_nothing_is_made_up_inside_a_gap():
    trail = Trail("response")
    for stamp in (0.0, 0.1, 1.0, 1.1):
        trail.add(stamp, [stamp])
    values = trail.at(np.array([0.05, 0.5, 1.0, 1.2]))[:, 0]
    assert values == pytest.approx([0.05, np.nan, 1.0, np.nan], nan_ok=True)


@pytest.mark.parametrize("links", [True, False])
def test_no_take_is_replaced_and_a_dropped_one_is_kept(tmp_path, monkeypatch, links):
    def refuse(*paths):
        raise PermissionError

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    (tmp_path / "take002.csv").write_text("earlier")
    folder = DemonstrationFolder(tmp_path)
    folder.put(["a"], [[1]])
    folder.drop()
    folder.put(["a"], [[2]])
    found = {
        str(p.relative_to(tmp_path)): p.read_text() for p in tmp_path.rglob("*") if p.is_file()
    }
    assert found == {
        "take002.csv": "earlier",
        "dropped/take003.csv": "a\n1\n",
        "take004.csv": "a\n2\n",
    }


def test_a_recording_that_starts_with_the_hand_out_keeps_the_ways_out():
    target, said, ends = Trail("target"), [], []
    takes = ByMotion(target, target, False, said.append, lambda: np.array([0.3, 0, 1]))
    rows = path([(OUT, 1), (OUT, 3), (HOME, 1), (HOME, 3)] * 3, 30)[45:]
    for index, row in enumerate(rows):
        target.add(index / 30, row.tolist())
        if span := takes.look():
            ends.append(target.between(*span)[1][-1])
    assert ends == [pytest.approx(OUT, abs=0.03)] * 2
    assert said[0].startswith("Skipped the return movement")
