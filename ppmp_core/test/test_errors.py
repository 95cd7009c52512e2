import pytest

from ppmp_core.errors import sentence


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("the camera is silent", "The camera is silent."),
        ("blocked.", "Blocked."),
        ("gripper.action needs control_msgs.", "gripper.action needs control_msgs."),
        ("elbow_joint is at its limit", "elbow_joint is at its limit."),
    ],
)
def test_a_message_becomes_a_sentence_without_changing_a_name(message, expected):
    assert sentence(message) == expected
