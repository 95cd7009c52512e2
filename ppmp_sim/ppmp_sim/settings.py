"""What the simulated lab holds."""

from dataclasses import dataclass

import numpy as np

from ppmp_controller.handover.settings import GripperSettings
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.robots.pose import Pose, Vector
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.workspace import Box, Plane
from ppmp_core.settings import setting

TASKS = ("handover", "ball_push", "two_skills")

WITH_A_PERSON = ("handover", "two_skills")
"""The tasks whose target is a person's hand."""

TRACKER = "sim/tracker"
"""The topic of the simulated motion capture."""

GRIPPER, FINGER_STATES, WRIST = "sim/gripper", "sim/finger_states", "sim/wrench"
"""The simulated gripper's service, and the topics of its joint and of its force sensor."""


@dataclass(frozen=True)
class Servo:
    """Every joint's PD controller, scaled to the joint's torque limit."""

    full_torque_error: float = setting(
        "Position error at which a joint's PD controller commands its full torque limit. This "
        "sets the P gain [rad].",
        0.1,
        within=(0.005, 10),
    )
    damping: float = setting(
        "Ratio of each PD controller's D gain to its P gain [s].", 0.05, within=(0, 10)
    )
    acceleration: float = setting(
        "Joint acceleration limit of the simulated robot's UDP receiver [rad/s²].",
        40.0,
        within=(1e-3, 1e4),
    )
    jerk: float = setting(
        "Joint jerk limit of the simulated robot's UDP receiver [rad/s³].",
        1500.0,
        within=(1e-3, 1e7),
    )
    weightless: bool = setting(
        "Compensate for gravity, so that the robot's own weight costs the servos no torque.", False
    )


@dataclass(frozen=True)
class Person:
    role: str = setting(
        "The simulated person's role. A giver moves first; a taker waits for the robot.",
        "giver",
        choices=("giver", "taker"),
    )
    rest: Vector = setting(
        "Position of the person's gloved hand at rest, in the robot's frame [m].",
        (1.0, -0.15, 0.95),
        within=(-9, 9),
    )
    meet: Vector = setting(
        "Centre of the region in which the person's reaches end, in the robot's frame [m].",
        (0.58, -0.12, 1.2),
        within=(-9, 9),
    )
    spread: Vector = setting(
        "Half-widths of the region in which the reaches end: toward the person, sideways and up "
        "[m].",
        (0.05, 0.16, 0.12),
    )
    glove_rgb: Vector = setting(
        "Colour of the glove, as red, green and blue.", (0.1, 0.75, 0.2), within=(0, 1)
    )
    glove_radius: float = setting("Radius of the glove [m].", 0.045, within=(0.005, 0.5))
    bearing: float = setting(
        "Direction from the robot to the person, as an angle about z from the x axis [rad].",
        0.0,
        within=(-7, 7),
    )
    sway: float = setting(
        "Amplitude of the hand's sway along each axis, in handovers with a simulated object [m].",
        0.0,
        within=(0, 1),
    )
    absent: tuple[int, ...] = setting(
        "Numbers of the scripted handovers, counted from 1, for which the person does not show up.",
        (),
        within=(1, 1e6),
    )
    hold: Vector | None = setting(
        "Vector from the centre of the person's hand to the grasp point on the object. By "
        "default, `meeting.offset` [m].",
        None,
        within=(-2, 2),
    )
    object_width: float | None = setting(
        "Width of every simulated object. With 0, a giver's hand is empty [m].", None, within=(0, 1)
    )

    def __post_init__(self) -> None:
        if self.hold is not None and not any(self.hold):
            raise PPMPError(
                "simulation.person.hold must be a non-zero vector from the hand to the object."
            )

    @property
    def axes(self) -> Array:
        """Rows: toward the person, to the left of that, and up."""
        return Pose(rpy=(0.0, 0.0, self.bearing)).rotation.T


@dataclass(frozen=True)
class Ball:
    mass: float = setting(
        "Nominal mass of the ball. The seed varies it by up to 10% [kg].", 0.6, within=(0.01, 100)
    )
    radius: float = setting("Radius of the ball [m].", 0.12, within=(0.01, 1))
    string: float = setting(
        "Length of the string, from the ceiling to the top of the ball [m].", 1.5, within=(0.9, 20)
    )
    rest: Vector = setting(
        "Position of the ball's centre when it hangs still [m].", (0.55, 0.0, 1.4)
    )
    rgb: Vector = setting(
        "Colour of the ball, as red, green and blue.", (0.95, 0.42, 0.08), within=(0, 1)
    )
    start: str = setting(
        "Whether a person pulls the ball back and releases it, or the ball starts at rest.",
        "release",
        choices=("release", "rest"),
    )
    disturb_at: tuple[float, ...] = setting(
        "Times at which a person grabs the ball to disturb it [s].", (), within=(0, 1e7)
    )

    @property
    def pivot(self) -> Array:
        return np.add(self.rest, (0.0, 0.0, self.radius + self.string))


@dataclass(frozen=True)
class Sensor:
    rate: float = setting(
        "Frame rate of the simulated camera or tracker [Hz].", 30.0, within=(1, 250)
    )
    size: tuple[int, int] = setting("Image width and height [px].", (640, 480), within=(16, 4096))
    field_of_view: float = setting(
        "Vertical field of view of the camera [rad].", 0.95, within=(0.1, 2.5)
    )
    latency: float = setting(
        "Delay from the capture of a frame to its delivery [s].", 0.05, within=(0, 1)
    )
    processing: float = setting(
        "Further delay in runs without ROS, for the time that a live graph's nodes take to pass "
        "a frame on [s].",
        0.0,
        within=(0, 1),
    )
    color_noise: float = setting(
        "Standard deviation of the noise on each colour channel, whose full scale is 255.",
        4.0,
        within=(0, 100),
    )
    depth_noise: float = setting(
        "Standard deviation of the depth noise at a range of 1 m. It grows with the square of the "
        "range [m].",
        0.003,
        within=(0, 0.1),
    )
    holes: float = setting(
        "Fraction of pixels that have no depth reading, in addition to those at depth edges.",
        0.05,
        within=(0, 1),
    )
    point_noise: float = setting(
        "When images are not rendered: the standard deviation of the noise on the target's "
        "position, and of its constant bias [m].",
        0.004,
        within=(0, 0.1),
    )
    dropouts: float = setting(
        "When images are not rendered: the fraction of frames that are lost.", 0.02, within=(0, 1)
    )


@dataclass(frozen=True)
class Simulation:
    task: str = setting(
        f"Task to simulate: {', '.join(TASKS)}, or your own `ppmp.Task` "
        "as file.py:Class or module:Class.",
        "handover",
    )
    scene: str = setting("MJCF file whose contents are added to the simulated scene.", "")
    floor: float = setting(
        "Height of the floor in the robot's frame. It affects only rendered images [m].",
        0.0,
        within=(-99, 99),
    )
    servo: Servo = setting("The simulated robot's joint PD controllers.", Servo())
    person: Person = setting(
        "The simulated person who is the robot's partner in a handover.", Person()
    )
    ball: Ball = setting("The ball that hangs on a string in the task ball_push.", Ball())
    sensor: Sensor = setting("The simulated RGB-D camera or tracker.", Sensor())

    def __post_init__(self) -> None:
        if self.task not in TASKS and not self.own_task:
            raise PPMPError(
                f"simulation.task must be one of {', '.join(TASKS)}, or your own as "
                f"file.py:Class, not {self.task!r}."
            )

    @property
    def own_task(self) -> bool:
        return ":" in self.task


@dataclass(frozen=True)
class Replay:
    recordings: tuple[str, ...] = setting(
        "Recordings whose target the simulated glove replays, instead of the scripted motion.", ()
    )
    target: str = setting("Channel of the recordings that the glove replays.", "")
    response: str = setting("Channel of the recordings that the end-effector is compared with.", "")
    placement: Pose = setting("Transform from the recordings' frame to the robot's frame.", Pose())
    endless: bool = setting("Replay the recordings in random order, without end.", False)


@dataclass(frozen=True)
class SimSettings:
    robot: Robot = setting("The robot to simulate.")
    camera: Pose = setting(
        "Pose of the camera's body frame, with x along its view and z up.", Pose()
    )
    simulation: Simulation = setting(
        "The simulated task, servos, person, ball and sensor.", Simulation()
    )
    replay: Replay = setting("Recordings for the simulated glove to replay.", Replay())
    port: int = setting(
        "UDP port on which the simulated robot listens, on loopback.", 47800, within=(1, 65535)
    )
    render: bool = setting(
        "Render camera images. If false, report the target's position with noise.", True
    )
    seed: int = setting(
        "Random seed for the task and the sensor's noise.", 0, within=(0, 2**63 - 1)
    )
    seconds: float | None = setting("Duration of the simulation [s].", None, within=(0.01, 1e7))
    out: str = setting("Folder to write trace.csv and summary.json to.", "")
    film: str = setting("Temporary file for the data that a report needs beyond the trace.", "")
    planes: tuple[Plane, ...] = setting("Planar obstacles to draw.", ())
    boxes: tuple[Box, ...] = setting("Box obstacles to draw.", ())
    gripper: GripperSettings = setting("The robot's gripper.", GripperSettings())
    offset: Vector | None = setting(
        "Vector from the person's hand to the grasp point on the object [m].", None
    )
    tracked: bool = setting(
        "Simulate motion capture, which sees the target even outside the camera's view.", False
    )
    tracker: Pose = setting("Pose of the simulated tracker's frame in the robot's frame.", Pose())

    @property
    def fingers(self) -> bool:
        """Whether the gripper has any. They need the scripted handover, and an offset to aim at."""
        scripted = self.simulation.task == "handover" and not self.replay.recordings
        return scripted and self.gripper.on_meeting != "none" and bool(self.offset)
