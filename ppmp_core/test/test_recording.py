import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import PPMPError
from ppmp_core.recordings.recording import Recording

CLEAN = "time,giver_x,giver_y,giver_z,q1\n0.0,1.5,2.0,-3.25,7\n0.5,1.0,2.5,-3.0,8\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "take.csv"

    def read(text):
        path.write_bytes(text.encode(errors="replace"))
        return Recording(path)

    return read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", ",\r\n\r\n"),
        CLEAN.upper().replace("_", " "),
        "Trial 7, second try\n\n" + CLEAN,
        "sep=,\n# " + CLEAN,
        "# lab, cam, take, left hand, slow, twice\n" + CLEAN.replace("time", "Time [s]"),
        "time,giver_x,giver_y,giver_z,f\nmilliseconds,cm,cm,cm,N\n0,150,200,-325,1\n500,100,250,-300,1",
        "t [ms],giver_z [mm],giver_y (cm),giver_x,note\n0,-3250,200,1.5,a\n500,-3000,250,1,b",
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, text):
    channel = read(text).channel("giver", "--target")
    assert channel.time == pytest.approx([0, 0.5])
    assert channel.values == pytest.approx(np.array([[1.5, 2, -3.25], [1, 2.5, -3]]))


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("time", (1700000000.25, 1700000000.75)),
        ("timestamp", (1700000000250, 1700000000750)),
        ("stamp", (1700000000250000000, 1700000000750000000)),
        ("time", ("2023-11-14T22:13:20.25Z", "2023-11-14T22:13:20.75Z")),
        ("sec,nanosec", ("1700000000,250000000", "1700000000,750000000")),
    ],
)
def test_epoch_stamps_of_any_unit_are_seconds(read, name, stamps):
    channel = read("{},a,b\n{},1,2\n{},3,4\n".format(name, *stamps)).channel("a", "--target")
    assert channel.time - 1.7e9 == pytest.approx([0.25, 0.75], abs=1e-6)


def test_a_rate_stands_in_for_the_time(read):
    assert read("rate: 50 Hz\na,b\n1,2\n3,4\n").channel("a", "").time.tolist() == [0, 0.02]
    dated = read("# Generated 2024-05-01, 100 Hz\na,b\n1,2\n3,4\n")
    assert dated.channel("a", "").time.tolist() == [0, 0.01]
    path = read("a,b\n1,2\n3,4\n").path
    assert Recording(path, rate=4).channel("a", "").time.tolist() == [0, 0.25]


def test_rows_out_of_order_repeated_or_cut_short_are_mended_with_a_word(read):
    recording = read("time,a,b\n0,0,0\n2,2,0\n1,1,0\n2,2,0\n3,3,0\n4,4".replace("time", "t [s]"))
    assert recording.channel("a", "").values.ravel().tolist() == [0, 1, 2, 3]
    assert [note.split()[0] for note in recording.notes] == ["left", "sorted", "left"]


def test_a_count_of_rows_is_not_silently_taken_for_the_time(read):
    both = read("t,timestamp,a\n1,0.0,7\n2,0.1,7\n3,0.2,7\n")
    assert both.channel("a", "").time.tolist() == [0, 0.1, 0.2]
    alone = read("t,a\n1,7\n2,7\n3,7\n")
    alone.channel("a", "")
    assert "steps by 1" in alone.notes[0]
    assert Recording(alone.path, rate=10).channel("a", "").time.tolist() == [0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("unit", "scales"),
    [("mm", [1e-3, 1, 1]), ("deg", [1, np.pi / 180, 1]), ("cm,deg", [1e-2, np.pi / 180, 1])],
)
def test_the_users_unit_goes_only_to_columns_of_its_kind(read, unit, scales):
    path = read("time,a_x,elbow,a_orientation_x\n0,1,1,1\n0.1,1,1,1\n").path
    channel = Recording(path, unit=unit).channel("a_x,elbow,a_orientation_x", "")
    assert channel.values[0] == pytest.approx(scales)


def test_joined_files_keep_their_notes_and_need_their_own_names(tmp_path):
    (tmp_path / "a.csv").write_text("t,x,y,z\n0,1,2,3\n40,1,2,3\n")
    (tmp_path / "b.csv").write_text(CLEAN)
    joined = Recording(f"{tmp_path}/a.csv+{tmp_path}/b.csv")
    assert joined.channel("a", "").values.shape == joined.channel("b/giver", "").values.shape
    assert "in a, the time has no unit" in joined.notes[0]
    with pytest.raises(PPMPError, match="different names"):
        Recording(f"{tmp_path}/a.csv+{tmp_path}/a.csv")


def test_the_start_of_a_name_gives_the_point_without_its_quaternion(read):
    recording = read("time,a_hand_x,a_hand_y,a_hand_z,a_hand_q0,a_hand_q1\n0,1,2,3,4,5\n")
    assert recording.channel("a", "").names == ("a_hand_x", "a_hand_y", "a_hand_z")


def test_a_list_of_columns_keeps_its_order(read):
    assert read(CLEAN).channel("q1, giver_x", "--response").values.tolist() == [[7, 1.5], [8, 1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        (CLEAN.replace("giver", "glove"), 'no channel "giver". It has: glove, q1'),
        (CLEAN.replace("time", "when"), 'no "time" column'),
        (CLEAN.replace("2.5", "oops"), 'line 3: "oops" in column "giver_y"'),
        (CLEAN.replace("1.5", '"1,5"'), "mixes decimal points and commas"),
        (CLEAN.replace("q1", "giver_x"), "more than one column"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, words):
    with pytest.raises(PPMPError, match=words):
        read(text).channel("giver", "--target")


@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.text(',;\t"\n .-e01#xé', max_size=6))
def test_any_edit_reads_or_is_refused_cleanly(read, start, length, insert):
    try:
        recording = read(CLEAN[:start] + insert + CLEAN[start + length :])
        channel = recording.channel("giver", "--target")
    except PPMPError:
        return
    assert (np.diff(channel.time) > 0).all()
    assert not np.isinf(channel.values).any()
