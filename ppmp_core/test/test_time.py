"""However a file counts its time, it gives the same seconds; and the same takes as a folder."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ppmp_core import PPMPError
from ppmp_core.recordings.cleaning.ordering import in_order, restarts
from ppmp_core.recordings.recording import Recording


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("time") / "all.csv"

    def write(header, rows, **options):
        path.write_text("\n".join([header, *(";".join(map(str, row)) for row in rows)]))
        return Recording(path, **options)

    return write


def elapsed(recording):
    time = recording.channel("a", "").time
    return time - time[0]


@settings(max_examples=60)
@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2090, 1, 1)),
    st.sampled_from([10, 20, 125, 1000]),
    st.sampled_from(
        [
            *((datetime(1970, 1, 1), unit) for unit in (1, 1e-3, 1e-6, 1e-9)),
            (datetime(1601, 1, 1), 1e-7),
            (datetime(1, 1, 1), 1e-7),
            (datetime(1899, 12, 30), 86400),
        ]
    ),
)
def test_a_date_in_any_count_needs_no_guess(table, start, rate, count):
    origin, unit = count
    time = np.arange(12) / rate
    stamps = ((start - origin).total_seconds() + time) / unit
    recording = table("timestamp;a", [(stamp, 1) for stamp in stamps.tolist()])
    assert elapsed(recording) == pytest.approx(time, abs=5e-5)
    assert not recording.notes


@settings(max_examples=60)
@given(
    st.sampled_from([1e-3, 1e-6, 1e-9]),
    st.sampled_from([5, 30, 125, 1000]),
    st.sampled_from([0, 5, 1500, 90_000]),
    st.integers(1, 20),
)
def test_a_guessed_unit_is_reported_whatever_is_lost(table, unit, rate, uptime, lost):
    time = np.delete(np.arange(22), lost) / rate
    rows = [(round((uptime + each) / unit), 1) for each in time]
    recording = table("time;a", rows)
    assert elapsed(recording) == pytest.approx(time, abs=1e-3)
    assert "so it was read as" in recording.notes[0]
    assert elapsed(table("time;a", rows, rate=rate)) == pytest.approx(time, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "step", "rate", "seconds"),
    [
        ("time", 500_000, 20, 0.05),
        ("Ticks", 500_000, None, 0.05),
        ("time [ticks]", 1, 500, 0.002),
        ("time", 0.5, 2000, 0.0005),
        ("time", 0.9998, None, 0.001),
    ],
)
def test_the_rate_or_the_name_settles_an_open_unit(table, name, step, rate, seconds):
    recording = table(f"{name};a", [(n * step, 1) for n in range(9)], rate=rate)
    assert elapsed(recording) == pytest.approx(np.arange(9) * seconds, rel=1e-3)
    assert not any("not used" in note for note in recording.notes)


@pytest.mark.parametrize("hour", [0, 13, 15])
@pytest.mark.parametrize(
    "spelling",
    [
        *("%H:%M:%S.%f", "%H:%M:%S,%f", "%H:%M:%S:%f", "%M:%S.%f", "%I:%M:%S.%f %p", "%I:%M:%S.%f"),
        *("%d.%m.%Y %H:%M:%S,%f", "%m/%d/%Y %I:%M:%S.%f %p", "0 days %H:%M:%S.%f"),
    ],
)
def test_a_time_of_day_goes_on_through_the_hour_and_midnight(table, spelling, hour):
    time = np.arange(31) / 20
    moments = [datetime(2024, 3, 1, hour) + timedelta(seconds=each - 0.7) for each in time]
    recording = table("FrameNum;RelativeTime;a", enumerate(f"{m:{spelling}};1" for m in moments))
    assert elapsed(recording) == pytest.approx(time, abs=1e-5)
    assert (len(recording.source.columns), recording.notes) == (1, [])


@pytest.mark.parametrize(("name", "bits", "step"), [("millis", 16, 20), ("micros", 32, 20_000)])
def test_a_counter_that_runs_over_goes_on(table, name, bits, step):
    recording = table(f"{name};a", [(n * step % 2**bits, 1) for n in range(-8, 8)])
    assert elapsed(recording) == pytest.approx(np.arange(16) / 50)


def test_a_timecode_is_refused_and_not_misread(table):
    with pytest.raises(PPMPError, match='"01:00:00:00" in column "time"'):
        elapsed(table("time;a;b", [(f"01:00:00:{n:02}", 1, 2) for n in range(9)]))


LENGTHS = (8, 20, 6, 11)
ROWS = [(take, n / 20, 100 * take + n) for take, count in enumerate(LENGTHS) for n in range(count)]


def assert_the_takes(recording, channel="a"):
    for number, (take, count) in enumerate(zip(recording.takes(), LENGTHS, strict=True)):
        found = take.channel(channel, "")
        assert found.values.ravel().tolist() == list(range(100 * number, 100 * number + count))
        assert found.time - found.time[0] == pytest.approx(np.arange(count) / 20)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("episode_index;time;a", ROWS),
        ("Trial No.;time;a", [(take, n / 20, a) for n, (take, _, a) in enumerate(ROWS)]),
        ("demo;time;a", sorted(ROWS, key=lambda row: row[1])),
        ("take;time;a", [(f"try {take}" * (time == 0), time, a) for take, time, a in ROWS]),
        ("session;trial;time;a", [(take // 2, take % 2, *rest) for take, *rest in ROWS]),
        ("time;a", [row[1:] for row in ROWS]),
        ("trial;time;a", [(take // 2, *rest) for take, *rest in ROWS]),
        ("run;time;id;value", [(*r[:2], m, v) for r in ROWS for m, v in (("a", r[2]), ("b", -5))]),
    ],
    ids=["index", "clock runs on", "mixed", "named once", "two", "unnamed", "reused", "long"],
)
def test_a_table_of_several_takes_gives_each(table, header, rows):
    assert_the_takes(table(header, rows))


def test_takes_may_have_no_time_or_be_json_or_joined(table, tmp_path):
    assert_the_takes(table("episode;a", [(take, a) for take, _, a in ROWS], rate=20))
    records = [dict(zip(("episode", "time", "a"), row, strict=True)) for row in ROWS]
    (tmp_path / "b.json").write_text(json.dumps(records))
    assert_the_takes(Recording(tmp_path / "b.json"))
    assert_the_takes(Recording(f"{table('take;time;a', ROWS).path}+{tmp_path}/b.json"), "b/a")
    with pytest.raises(PPMPError, match="different demonstrations"):
        Recording(f"{table('take;time;a', ROWS[8:]).path}+{tmp_path}/b.json").takes()


def test_one_take_is_named_after_a_hash(table):
    whole = table("episode;time;a", [*ROWS, (9, 0, 0)])
    assert Recording(f"{whole.path}#2").channel("a", "").values[0] == 200
    assert len(whole.takes()) == 4
    assert "left out demonstration 9" in whole.notes[0]
    with pytest.raises(PPMPError, match=r"4 demonstrations.*all.csv#0"):
        whole.channel("a", "")
    with pytest.raises(PPMPError, match=r'no demonstration "7". It has: 0, 1, 2, 3'):
        Recording(f"{whole.path}#7")


def test_a_format_that_is_not_split_is_refused_if_its_time_starts_again():
    with pytest.raises(PPMPError, match="starts again after 8 rows"):
        in_order(*np.transpose(ROWS)[1:], print)


def test_a_count_of_repetitions_does_not_cut_a_take(table):
    assert len(table("rep;time;a", [(n // 10, n / 20, n) for n in range(40)]).takes()) == 1
    assert_the_takes(table("rep;time;a", ROWS))


def test_takes_on_one_clock_can_also_be_read_as_one(table):
    whole = table("trial;time;a", [(take, n / 20, a) for n, (take, _, a) in enumerate(ROWS)])
    assert elapsed(whole) == pytest.approx(np.arange(len(ROWS)) / 20)


@given(st.lists(st.integers(5, 40), min_size=1, max_size=6))
def test_each_restart_is_found(lengths):
    time = np.concatenate([np.arange(count) / 30 for count in lengths])
    assert restarts(time) == np.cumsum(lengths)[:-1].tolist()


@given(st.integers(0, 39), st.integers(1, 6), st.sampled_from([0.0, 1e9]))
def test_stray_stamps_and_rows_sent_twice_are_no_restart(row, count, stray):
    time = 5 + np.arange(60) / 30
    assert not restarts(np.r_[time[: row + 15], time[row + 15 - count :]])
    assert not restarts(time[::-1])
    time[row : row + count] = stray
    assert not restarts(time)
