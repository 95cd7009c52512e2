"""From a flawed recording to the demonstrations that a clean one would give."""

import warnings

import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_core.io.files import write_csv
from ppmp_core.recordings.cleaning.repair import repaired
from ppmp_core.recordings.demonstrations import Reading, read_demonstrations
from ppmp_core.recordings.recording import Channel, Recording
from ppmp_core.recordings.training_set import training_set_of

NAMES = ["time", "a_x", "a_y", "a_z", "b_x", "b_y"]


def rows_of(demo):
    return np.column_stack([demo.time, demo.target, demo.response])


@pytest.fixture
def lesson(tmp_path):
    def read(*tables, keep_all=False, **options):
        reading, takes = Reading("a", "b", **options), []
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            for index, rows in enumerate(tables):
                write_csv(path := tmp_path / f"take{index}.csv", NAMES, rows.tolist())
                recording = Recording(path)
                takes += read_demonstrations(
                    recording, reading, recording.channel("a", ""), None, False
                )
            found = training_set_of(takes, reading.cyclic, keep_all)
        return found.demonstrations, "\n".join(str(each.message) for each in said)

    return read


def test_a_clean_recording_is_left_alone(lesson, stroke):
    demos, said = lesson(rows_of(stroke()))
    assert np.array_equal(rows_of(demos[0]), rows_of(stroke()))
    assert not said


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda part: part * np.nan, "missing in 3 of"),
        (lambda part: part * 0, "missing in 3 of"),
        (lambda part: part + np.array([0, 0.1, 0]), "tracker jumps; 3 samples"),
    ],
)
def test_gaps_zeros_and_jumps_are_bridged_and_reported(lesson, stroke, damage, words):
    rows = rows_of(stroke())
    rows[18:21, 1:4] = damage(rows[18:21, 1:4])
    demos, said = lesson(rows)
    assert demos[0].target == pytest.approx(stroke().target, abs=0.01)
    assert words in said


def test_padding_is_left_out(lesson, stroke):
    rows = np.pad(rows_of(stroke())[:30], ((0, 40), (0, 0)), mode="edge")
    rows[:, 0] = np.arange(70) / 30
    demos, said = lesson(rows)
    assert len(demos[0].time) == 30
    assert "40 rows of padding" in said


def test_a_long_gap_is_not_bridged(lesson, cycle):
    rows = rows_of(cycle(cycles=6))
    rows[170:190, 1] = np.nan
    demos, said = lesson(rows, cyclic=True)
    assert [len(demo.time) for demo in demos] == [170, 170]
    assert "2 pieces" in said


def test_streams_at_different_rates_meet_at_the_targets_times(stroke):
    slow, fast, notes = stroke(rate=30), stroke(rate=125), []
    channels = Channel((), slow.time, slow.target), Channel((), fast.time, fast.response)
    (demo,) = repaired("take", *channels, notes.append)
    assert demo.response == pytest.approx(slow.response, abs=1e-3)
    assert "resampled" in notes[0]


@pytest.mark.parametrize(("cyclic", "count", "travel"), [(False, 5, 1.0), (True, 4, 0.0)])
def test_a_long_take_is_cut(lesson, cycle, cyclic, count, travel):
    demos, _ = lesson(rows_of(cycle(cycles=4.7)), cyclic=cyclic, cut=True)
    assert len(demos) == count
    for demo in demos:
        assert demo.target[-1, 0] - demo.target[0, 0] == pytest.approx(travel, abs=0.1)


def test_a_take_in_other_units_is_named_and_left_out_unless_kept(lesson, strokes):
    tables = [rows_of(demo) for demo in strokes[:5]]
    tables[3][:, 1:] *= 1000
    demos, said = lesson(*tables)
    assert "take3.csv" not in [demo.name for demo in demos]
    assert "looks like millimetres" in said
    assert "take3.csv: unlike the others" in said
    assert len(lesson(*tables, keep_all=True)[0]) == 5


def test_a_take_that_runs_backwards_or_elsewhere_is_named(lesson, strokes):
    tables = [rows_of(demo) for demo in strokes[:6]]
    tables[2][:, 1:] = tables[2][::-1, 1:]
    tables[4][:, 3] += 1
    said = lesson(*tables)[1]
    assert "take2.csv: unlike the others, its target moves the opposite way" in said
    assert "take4.csv: unlike the others, its target starts or ends 1" in said


def test_channels_that_never_overlap_are_refused(lesson, stroke):
    rows = rows_of(stroke())
    rows[:24, 1], rows[24:, 4] = np.nan, np.nan
    with pytest.raises(PPMPError, match="do not overlap in time"):
        lesson(rows)


def test_a_quick_move_is_no_jump(lesson, stroke):
    rows = rows_of(stroke(duration=3))
    rows[40:47, 2] += 0.25 * np.sin(np.linspace(0, np.pi, 7))
    assert not lesson(rows)[1]
