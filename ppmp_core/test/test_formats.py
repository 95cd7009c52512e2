"""Each exporter's layout in a synthetic file, and then real exports."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import PPMPError
from ppmp_core.recordings.recording import Recording

EXPORTS = {
    "Motive CSV": """Format Version,1.23,Export Frame Rate,100,Length Units,Millimeters

,Type,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body
,Name,hand,hand,hand,hand,hand,hand,hand
,ID,1,1,1,1,1,1,1
,,Rotation,Rotation,Rotation,Rotation,Position,Position,Position
Frame,Time (Seconds),X,Y,Z,W,X,Y,Z
0,0.00,0,0,0,1,100,200,300
1,0.01,,,,,,,
2,0.02,0,0,0,1,400,500,600
""",
    "Vicon Nexus CSV": """Devices
200
,,plate
Frame,Sub Frame,Fz
,,N
1,0,9
1,1,9

Trajectories
100
,,Subject:hand,,
Frame,Sub Frame,X,Y,Z
,,mm,mm,mm
1,0,100,200,300
2,0,,,
3,0,400,500,600
""",
    "Qualisys TSV": """NO_OF_FRAMES|3
NO_OF_MARKERS|1
FREQUENCY|100
DATA_INCLUDED|3D
MARKER_NAMES|hand
100|200|300
0.000|0.000|0.000
400|500|600
""",
    "TRC": """PathFileType|4|(X/Y/Z)|take.trc
DataRate|CameraRate|NumFrames|NumMarkers|Units
100|100|3|1|cm
Frame#|Time|hand||
||X1|Y1|Z1

1|0.00|10|20|30
2|0.01|||
3|0.02|40|50|60
""",
    "PlotJuggler CSV": """__time,/hand/point/x,/hand/point/y,/hand/point/z,/other/data
0.00,0.1,0.2,0.3,
0.01,,,,7
0.02,0.4,0.5,0.6,
""",
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "take.txt"

    def read(text, encoding="utf-8"):
        path.write_text(text.replace("|", "\t"), encoding)
        return Recording(path)

    return read


def assert_is_the_hand(recording):
    hand = recording.channel("hand", "--target").complete()
    assert hand.time == pytest.approx([0, 0.02])
    assert hand.values == pytest.approx(np.array([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]]))


@pytest.mark.parametrize("kind", EXPORTS)
def test_an_export_gives_metres_and_seconds_however_it_was_saved_again(read, kind):
    european = EXPORTS[kind].replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    for saved in ((EXPORTS[kind],), (european, "utf-16"), ("Trial 7\n\n" + EXPORTS[kind],)):
        assert read(*saved).source.kind == kind
        assert_is_the_hand(read(*saved))


@given(st.sampled_from(sorted(EXPORTS)), st.data())
def test_any_edit_of_an_export_reads_or_is_refused_cleanly(read, kind, data):
    text = EXPORTS[kind]
    start, length = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 60))
    try:
        recording = read(
            text[:start] + data.draw(st.text(',|\n"0x.', max_size=3)) + text[start + length :]
        )
        channel = recording.channel("hand", "--target")
    except PPMPError:
        return
    assert len(channel.time) == len(channel.values) > 0


def test_c3d_is_read_and_one_that_is_cut_short_is_refused(tmp_path):
    content, path = pytest.importorskip("ezc3d").c3d(), tmp_path / "take.c3d"
    for name, value in {"RATE": [100], "LABELS": ["hand"], "UNITS": ["mm"]}.items():
        content["parameters"]["POINT"][name]["value"] = value
    points = np.array([[100, 200, 300, 1], [np.nan] * 3 + [1], [400, 500, 600, 1]])
    content["data"]["points"] = points.T[:, None]
    content.write(str(path))
    assert_is_the_hand(Recording(path))
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(PPMPError, match="cut short"):
        Recording(path)


@pytest.mark.parametrize(
    ("path", "choice", "rows", "rate"),
    [
        ("mocap-exports/motive-2016/sample_optitrack_take.csv", "Rigid Body 1", 250, 120),
        ("mocap-exports/motive-3/test_markers_enabled.csv", "Unlabeled 1036", 1353, 360),
        ("mocap-exports/qualisys-dfki/recording.tsv", "hand_top", 6000, 100),
        ("cyclic-body/bmc/walk1.trc", "R.Heel", 364, 150),
        ("cyclic-body/ktk/sample_propulsion.c3d", "GloveL1", 700, 69.99),
        ("juggling/5_ball_juggling_cut.tsv", "marker6", 4967, 300),
        ("handover/as-published/P10_S1_handover_10.csv", "giver_RHand", 80, 24),
        ("rosbags/plotjuggler/rosbag2_test", "/pose", 1565, 25),
    ],
)
def test_a_real_export_has_its_stated_length_and_rate_in_metres(shared, path, choice, rows, rate):
    channel = Recording(shared / path).channel(choice, "--target")
    assert channel.values.shape == (rows, 3)
    assert (rows - 1) / np.ptp(channel.time) == pytest.approx(rate, rel=1e-3)
    assert np.nanmax(np.abs(channel.values)) < 10


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (
            ("mocap-exports/vicon-pyomeca/markers.csv", "ASISr"),
            ("mocap-exports/vicon-pyomeca/markers_analogs.c3d", "ASISr"),
        ),
        (
            ("mocap-exports/plotjuggler/fake_joints.csv", "joint_1,joint_2"),
            ("rosbags/plotjuggler/fake_joint_state.bag", "joint_1,joint_2"),
        ),
    ],
)
def test_two_real_exports_of_one_take_agree(shared, first, second):
    one, other = (Recording(shared / path).channel(name, "") for path, name in (first, second))
    assert one.time - one.time[0] == pytest.approx(other.time - other.time[0], abs=1e-6)
    assert one.values == pytest.approx(other.values, abs=1e-5, nan_ok=True)
