"""Input beyond a limit is refused before it is allocated."""

import io
import tracemalloc
import zipfile

import numpy as np
import pytest

from ppmp_core import Demonstration, PPMPError, load_model
from ppmp_core.io.files import read_text
from ppmp_core.io.yaml_text import parse_yaml
from ppmp_core.recordings.recording import Recording


def assert_refused_cheaply(words, call):
    tracemalloc.start()
    try:
        with pytest.raises(PPMPError, match=words):
            call()
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def test_a_zip_that_unpacks_to_too_much(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "a.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("mean.npy", "w") as member,
    ):
        for _ in range(52):
            member.write(bytes(10 * 2**20))
    for read in (load_model, Recording):
        assert_refused_cheaply("unpacks to 520 MiB", lambda read=read: read(tmp_path / "a.npz"))


def test_an_array_that_claims_more_than_it_holds(tmp_path, stored):
    claim = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**5)}
    np.lib.format.write_array_header_1_0(claim, header)
    with zipfile.ZipFile(tmp_path / "m.ppmp", "w") as archive:
        archive.writestr("model.json", zipfile.ZipFile(stored / "stroke.ppmp").read("model.json"))
        archive.writestr("mean.npy", claim.getvalue())
    assert_refused_cheaply("no array of shape", lambda: load_model(tmp_path / "m.ppmp"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: " + "[" * 5000 + "]" * 5000, "nested deeper"),
        ("".join(f"{' ' * level}a:\n" for level in range(500)), "nested deeper"),
        ("a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "nested"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)),
            "100,000 values",
        ),
        ("a: &a [*a]", "100,000 values"),
    ],
    ids=["brackets", "indents", "chained aliases", "doubling aliases", "itself"],
)
def test_yaml_that_is_too_deep_or_too_much(text, words):
    assert_refused_cheaply(words, lambda: parse_yaml(text, "a.yaml"))


def test_aliases_within_the_limits_work():
    assert parse_yaml("a: &b [1, 2e3]\nc: *b", "a.yaml") == {"a": [1, 2000], "c": [1, 2000]}


def test_a_response_of_too_many_columns(tmp_path):
    header = ",".join(["time", *(f"q{number}" for number in range(4000))])
    np.savetxt(tmp_path / "a.csv", np.eye(6, 4001), "%d", ",", header=header)
    words = "4000 columns, and the limit is 512"
    assert_refused_cheaply(words, lambda: Recording(tmp_path / "a.csv").channel("q", "--response"))
    with pytest.raises(PPMPError, match=words):
        Demonstration(range(6), range(6), np.zeros((6, 4000)))


def test_a_file_that_is_too_long(tmp_path):
    with (tmp_path / "a").open("wb") as file:
        file.truncate(2**32)
    for read in (read_text, load_model, Recording):
        assert_refused_cheaply("larger than", lambda read=read: read(tmp_path / "a"))
