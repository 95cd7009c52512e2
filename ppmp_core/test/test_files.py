import pytest

from ppmp_core import PPMPError
from ppmp_core.io.files import read_text, write_atomically, write_csv


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")

    def fail_midway():
        with write_atomically(path) as file:
            file.write(b"new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_midway()
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out", "old")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_reads_the_encodings_that_people_save(tmp_path, encoding):
    (tmp_path / "in").write_bytes("größe\r\n1".encode(encoding))
    assert read_text(tmp_path / "in") == "größe\n1"


def test_names_a_missing_file_and_a_binary_one(tmp_path):
    with pytest.raises(PPMPError, match="absent: cannot read it"):
        read_text(tmp_path / "absent")
    (tmp_path / "in").write_bytes(b"\x89PNG\0\0")
    with pytest.raises(PPMPError, match="not a text file"):
        read_text(tmp_path / "in")


def test_a_column_name_does_not_become_a_formula(tmp_path):
    write_csv(tmp_path / "out.csv", ["=1+1", "a,b"], [[0.1, -2]])
    assert (tmp_path / "out.csv").read_text() == '\'=1+1,"a,b"\n0.1,-2\n'
