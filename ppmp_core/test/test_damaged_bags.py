"""Bags as killed recorders, odd folders and unknown types leave them."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from mcap.writer import Writer
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from ppmp_core import PPMPError
from ppmp_core.recordings.recording import Recording

STORE, POINT = get_typestore(Stores.ROS2_JAZZY), "geometry_msgs/msg/Point"


def point(index):
    return bytes(STORE.serialize_cdr(STORE.types[POINT](float(index), 0.0, 1.0), POINT))


def xs(path, **options):
    return Recording(path, **options).channel("/ball", "").values[:, 0].tolist()


def write_mcap(path, indices, **options):
    path.parent.mkdir(exist_ok=True)
    with path.open("wb") as file:
        (writer := Writer(file, chunk_size=400, **options)).start("ros2")
        schema = writer.register_schema(POINT, "ros2msg", STORE.generate_msgdef(POINT)[0].encode())
        ball = writer.register_channel("/ball", "cdr", schema)
        odd = writer.register_channel(
            "/odd", "cdr", writer.register_schema("a/msg/B", "unknown", b"")
        )
        for index in indices:
            for channel in (ball, odd):
                writer.add_message(channel, (index + 1) * 10**8, point(index), 0)
        writer.finish()


def write_bag(path, count, plugin=rosbag2.StoragePlugin.SQLITE3, compression=None):
    writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
    if compression:
        writer.set_compression(compression, rosbag2.CompressionFormat.ZSTD)
    with writer:
        ball = writer.add_connection("/ball", POINT, typestore=STORE)
        for index in range(count):
            writer.write(ball, (index + 1) * 10**8, point(index))


@pytest.mark.parametrize("chunked", [True, False])
def test_an_mcap_that_is_cut_anywhere_gives_what_came_before(tmp_path, chunked):
    write_mcap(path := tmp_path / "bag" / "bag.mcap", range(60), use_chunking=chunked)
    whole, counts = path.read_bytes(), []
    for size in range(700, len(whole), 197):
        path.write_bytes(whole[:size])
        found = xs(path.parent)
        assert found == list(range(len(found)))
        assert "cut short" in Recording(path.parent).notes[0]
        counts.append(len(found))
    assert counts == sorted(counts)
    assert counts[-1] >= 58


def test_a_killed_recorders_numbered_files_are_one_bag(tmp_path):
    for number in range(11):
        write_mcap(tmp_path / "run" / f"run_{number}.mcap", range(5 * number, 5 * number + 5))
    (tmp_path / "run" / "run_11.mcap").touch()
    assert xs(tmp_path / "run") == list(range(55))


def test_a_type_without_a_definition_is_listed_and_spoils_nothing(tmp_path):
    write_mcap(tmp_path / "a.mcap", range(5))
    assert Recording(tmp_path / "a.mcap").source.others == [
        "/odd (a/msg/B, which the bag does not define)"
    ]
    assert xs(tmp_path / "a.mcap") == list(range(5))


def test_what_is_still_in_sqlites_log_is_read_and_no_file_changes(tmp_path):
    write_bag(tmp_path / "live", 5)
    with closing(sqlite3.connect(tmp_path / "live" / "live.db3")) as base:
        base.execute("PRAGMA journal_mode = WAL")
        rows = [((index + 1) * 10**8, point(index)) for index in range(5, 10)]
        base.executemany("INSERT INTO messages (topic_id, timestamp, data) VALUES (1, ?, ?)", rows)
        base.commit()
        killed = shutil.ignore_patterns("*.yaml", "*-shm")
        shutil.copytree(tmp_path / "live", tmp_path / "left", ignore=killed)
    before = {path: path.read_bytes() for path in (tmp_path / "left").iterdir()}
    assert xs(tmp_path / "left") == list(range(10))
    assert {path: path.read_bytes() for path in (tmp_path / "left").iterdir()} == before


def test_a_damaged_page_is_named(tmp_path):
    write_bag(tmp_path / "bag", 2000)
    with (tmp_path / "bag" / "bag.db3").open("r+b") as file:
        file.seek(-5 * 4096, 2)
        file.write(bytes(3 * 4096))
    with pytest.raises(PPMPError, match=r"bag: cannot read this bag, which is damaged"):
        xs(tmp_path / "bag")


@pytest.mark.parametrize("name", ["take#2", "what?", "100%41", "a b é"])
def test_a_path_may_hold_any_character(tmp_path, name):
    write_bag(tmp_path / "bag", 5)
    assert xs((tmp_path / "bag").rename(tmp_path / name)) == list(range(5))


@pytest.mark.parametrize("mode", [rosbag2.CompressionMode.FILE, rosbag2.CompressionMode.MESSAGE])
def test_a_compressed_bag_is_read(tmp_path, mode):
    write_bag(tmp_path / "bag", 5, compression=mode)
    assert xs(tmp_path / "bag") == list(range(5))


def test_the_users_unit_holds_for_a_bag_too(tmp_path):
    write_bag(tmp_path / "bag", 3)
    assert xs(tmp_path / "bag", unit="mm") == pytest.approx([0, 0.001, 0.002])


def test_fields_may_have_capitals_and_constants_are_no_fields(tmp_path):
    store, kind = get_typestore(Stores.ROS1_NOETIC), "lab/msg/Hands"
    store.register(get_types_from_msg("uint8 LOST=1\ngeometry_msgs/Point TakerHand\nint8 Q", kind))
    with rosbag1.Writer(tmp_path / "a.bag") as writer:
        hands = writer.add_connection("/hands", kind, typestore=store)
        message = store.types[kind](store.types[POINT](1.0, 2.0, 3.0), 4)
        writer.write(hands, 10**9, store.serialize_ros1(message, kind))
    values = Recording(tmp_path / "a.bag").channel("hands", "").values
    assert np.array_equal(values, [[1, 2, 3, 4]])
