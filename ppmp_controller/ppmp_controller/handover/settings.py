"""A scenario's sections ``meeting``, ``gripper`` and ``force``."""

from dataclasses import dataclass

from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Vector
from ppmp_core.settings import setting

RISK_OF_SIGHT = (
    "the gripper lets go by sight, so the object falls if the hand rests there without holding it"
)


@dataclass(frozen=True)
class MeetingSettings:
    distance: float = setting(
        "Without `meeting.offset`, the end-effector and the person's hand have met once both are "
        "at rest within this distance of each other [m].",
        0.1,
        within=(1e-3, 2),
    )
    dwell: float = setting(
        "How long the person's hand must be at rest before a meeting counts. A longer time "
        "rejects slower feints [s].",
        0.7,
        within=(0.1, 9),
    )
    drift: float = setting(
        "The person's hand counts as at rest if it moves no further than this within "
        "`meeting.dwell` [m].",
        0.01,
        within=(1e-4, 1),
    )
    offset: Vector | None = setting(
        "Vector from the centre of the person's hand to the grasp point on the object, in the "
        "robot's frame. Setting it enables the final approach, which servos the gripper to that "
        "point [m].",
        None,
        within=(-2, 2),
    )
    aim: str = setting(
        "Where a taking robot aims: at `meeting.offset`, or at the object that the camera sees in "
        "the person's hand.",
        "offset",
        choices=("offset", "object"),
    )
    max_width: float = setting(
        "With `meeting.aim: object`, the robot does not grasp an object that looks wider than "
        "this [m].",
        0.08,
        within=(0.005, 0.5),
    )

    @property
    def sees_object(self) -> bool:
        return self.aim == "object"

    def __post_init__(self) -> None:
        if self.sees_object and self.offset is None:
            raise PPMPError(
                "meeting.aim: object needs meeting.offset, which says on which side of the hand "
                "to look, such as [-0.1, 0, 0]."
            )
        if self.offset is not None and not any(self.offset):
            raise PPMPError(
                "meeting.offset must be a non-zero vector from the hand to the object, such as "
                "[-0.1, 0, 0]."
            )


@dataclass(frozen=True)
class GripperSettings:
    on_meeting: str = setting(
        "The robot's role in a handover: close the gripper to take an object, or open it to give "
        "one.",
        "none",
        choices=("none", "close", "open"),
    )
    action: str = setting(
        "Name of the gripper's GripperCommand or ParallelGripperCommand action.", ""
    )
    service: str = setting(
        "Name of a std_srvs/SetBool service that closes the gripper on true. An alternative to "
        "`gripper.action`.",
        "",
    )
    open: float = setting("Position of the gripper when it is open [m or rad].", 0.04)
    closed: float = setting("Position of the gripper when it is closed and empty [m or rad].", 0.0)
    effort: float = setting(
        "Maximum effort sent with each goal of `gripper.action` [N].", 20.0, within=(0, 1e4)
    )
    seconds: float = setting(
        "Minimum time for which the arm stays still after the gripper has finished [s].",
        1.0,
        within=(0, 60),
    )
    timeout: float = setting(
        "If the gripper has not finished after this long, the bridge faults [s].",
        5.0,
        within=(0.1, 600),
    )
    repeat: bool = setting(
        "Start the next handover once the robot is home, without waiting to be armed again.", False
    )
    joint: str = setting(
        "Name of a gripper joint whose measured position shows whether an object is held.", ""
    )
    joint_topic: str = setting(
        "JointState topic on which `gripper.joint` is published.", "joint_states"
    )
    verify: bool = setting(
        "Count a grasp as missed if the fingers close fully. Turn this off for very thin objects "
        "and for mock hardware.",
        True,
    )
    release_on: str = setting(
        "When a giving robot opens its gripper: on a measured pull, or as soon as it sees that "
        "the hands have met (sight), which may drop the object. The default is pull if "
        "`force.topic` is set, and sight otherwise.",
        "",
        choices=("", "pull", "sight"),
    )

    def __post_init__(self) -> None:
        if self.action and self.service:
            raise PPMPError("name either gripper.action or gripper.service, not both.")
        if self.on_meeting == "none" and (self.action or self.service):
            raise PPMPError(
                "a gripper is named, so set gripper.on_meeting to close or open. "
                'To do without one, also set its action and its service to "".'
            )
        if self.joint and self.open == self.closed:
            raise PPMPError("gripper.joint needs gripper.open and gripper.closed to differ.")


@dataclass(frozen=True)
class ForceSettings:
    topic: str = setting("WrenchStamped topic of the wrist force sensor.", "")
    frame: str = setting(
        "Link in whose axes the force is expressed. It overrides the messages' frame_id.", ""
    )
    reversed: bool = setting(
        "Set this if the topic reports the force that the robot exerts, rather than the force "
        "that acts on the robot.",
        False,
    )
    pull: float = setting(
        "Pulling force at which a giving robot releases the object [N].", 4.0, within=(2, 200)
    )


@dataclass(frozen=True, kw_only=True)
class HandoverSettings:
    meeting: MeetingSettings = setting(
        "When the end-effector and the person's hand count as having met.", MeetingSettings()
    )
    gripper: GripperSettings = setting(
        "The gripper's interface, and what it does in a handover.", GripperSettings()
    )
    force: ForceSettings = setting(
        "The wrist force sensor, which detects the person's pull.", ForceSettings()
    )

    def __post_init__(self) -> None:
        if self.feels:
            self.check_giving()

    def check_giving(self) -> None:
        """Raises unless it has a way to let go. Only a scenario that gives may default to sight."""
        if self.by_sight or self.gripper.release_on == "sight":
            return
        if not self.force.topic:
            raise PPMPError(
                "to let go on a pull, set force.topic. For an arm without a force sensor, set "
                f"gripper.release_on to sight: {RISK_OF_SIGHT}."
            )
        if not self.meeting.offset:
            raise PPMPError(
                "to let go on a pull, set meeting.offset, which gives the direction of the pull."
            )

    @property
    def takes(self) -> bool:
        """Whether the robot takes in a handover that ``arm`` starts."""
        return self.gripper.on_meeting == "close"

    @property
    def can_feel(self) -> bool:
        """Whether the robot lets go on a pull, whenever it gives."""
        chosen = self.gripper.release_on or ("pull" if self.force.topic else "sight")
        return self.gripper.on_meeting != "none" and chosen == "pull"

    @property
    def feels(self) -> bool:
        return self.gripper.on_meeting == "open" and self.can_feel

    @property
    def by_sight(self) -> bool:
        return self.gripper.on_meeting == "open" and not self.can_feel
