import numpy as np
import pytest

from ppmp_core import PPMPError
from ppmp_core.recordings.recording import Recording

rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")


@pytest.fixture(params=["MCAP", "SQLITE3"])
def bag(request, tmp_path):
    """Messages are recorded 50 ms after their stamps, and the joints change their order."""
    store = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    plugin = getattr(rosbag2.StoragePlugin, request.param)
    with rosbag2.Writer(tmp_path / "bag", version=8, storage_plugin=plugin) as writer:
        kinds = {"/ball": "geometry_msgs/msg/PointStamped", "/joints": "sensor_msgs/msg/JointState"}
        outlets = [writer.add_connection(*each, typestore=store) for each in kinds.items()]
        for index in range(1, 6):
            header = make("std_msgs/Header", make("builtin_interfaces/Time", index, 0), "")
            point = make("geometry_msgs/Point", float(index), 0.0, 1.0)
            order, none = slice(None, None, (-1) ** (index + 1)), np.empty(0)
            joints = ["elbow", "wrist"][order], np.array([index, -index][order], float)
            messages = (
                make("geometry_msgs/PointStamped", header, point),
                make("sensor_msgs/JointState", header, *joints, none, none),
            )
            for outlet, message in zip(outlets, messages, strict=True):
                data = store.serialize_cdr(message, outlet.msgtype)
                writer.write(outlet, index * 10**9 + 50_000_000, data)
    return tmp_path / "bag"


def test_a_point_is_read_at_its_header_stamps(bag):
    ball = Recording(bag).channel("/ball", "--target")
    assert ball.time.tolist() == ball.values[:, 0].tolist() == [1, 2, 3, 4, 5]


def test_joints_go_by_their_names(bag):
    joints = Recording(bag).channel("joints", "--response", like=("wrist", "elbow"))
    assert joints.values.tolist() == [[-index, index] for index in range(1, 6)]


def test_a_bag_without_its_metadata_still_opens(bag):
    (bag / "metadata.yaml").unlink()
    assert len(Recording(bag).channel("ball", "--target").time) == 5


def test_a_bag_that_is_cut_short_is_refused(bag):
    storage = next(bag.glob("bag*"))
    storage.write_bytes(storage.read_bytes()[:900])
    with pytest.raises(PPMPError, match="cannot read this bag"):
        Recording(bag).channel("ball", "--target")
