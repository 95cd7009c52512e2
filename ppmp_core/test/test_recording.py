import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import PPMPError
from ppmp_core.recording import Recording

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
        "t [ms],giver_z [mm],giver_y (cm),giver_x,note\n0,-3250,200,1.5,a\n500,-3000,250,1,b",
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, text):
    recording = read(text)
    assert recording.time == pytest.approx([0, 0.5])
    values = recording.channel("giver", "--target").values
    assert values == pytest.approx(np.array([[1.5, 2, -3.25], [1, 2.5, -3]]))


def test_a_list_of_columns_keeps_its_order(read):
    assert read(CLEAN).channel("q1, giver_x", "--response").values.tolist() == [[7, 1.5], [8, 1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        (CLEAN.replace("giver", "glove"), 'no channel "giver". It has: glove, q1'),
        (CLEAN.replace("time", "when"), 'no "time" column'),
        (CLEAN.replace("2.5", "oops"), 'line 3: "oops" in column "giver_y"'),
        (CLEAN.replace("giver_x", "giver_x [furlong]"), "unknown unit"),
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
        values = recording.channel("giver", "--target").values
    except PPMPError:
        return
    assert len(values) == len(recording.time)
    assert not np.isinf(values).any()
