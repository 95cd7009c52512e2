"""A scenario: one YAML file that describes a task on a robot."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ppmp_bringup.descriptions import description_file
from ppmp_controller.drivers.driver import LinkSettings
from ppmp_controller.handover.settings import (
    ForceSettings,
    GripperSettings,
    HandoverSettings,
    MeetingSettings,
)
from ppmp_controller.motion.limits import Limits, stream_bounds
from ppmp_controller.safety.separation import MARGIN
from ppmp_controller.safety.watchdogs import StopSettings
from ppmp_controller.target.pipeline import PolicySettings
from ppmp_core.errors import PPMPError, warn
from ppmp_core.io.files import read_text
from ppmp_core.io.yaml_text import MAX_BYTES, parse_yaml
from ppmp_core.robots.pose import Pose, Vector
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.tool import Tool
from ppmp_core.settings import parse, setting
from ppmp_learning.settings import CostSettings, LearningSettings
from ppmp_perception.settings import Camera, Second, Target, TrackerSettings
from ppmp_sim.settings import WITH_A_PERSON, Simulation

DATA = Path(__file__).parent / "data"
VERSION = 1
MAX_EXTENDERS = 32
_PATHS = (
    ("robot", "urdf"),
    ("policy", "model"),
    ("teaching", "recordings"),
    ("cost", "function"),
    ("link", "key_file"),
    ("camera", "recording"),
    ("camera", "calibration"),
    ("simulation", "scene"),
    ("simulation", "task"),
)


@dataclass(frozen=True)
class Teaching:
    recordings: tuple[str, ...] = setting(
        "Recorded demonstrations that `ppmp train` fits its initial model to.", ()
    )
    target: str = setting("Channel of `teaching.recordings` that holds the target's position.", "")
    response: str = setting(
        "Channel of `teaching.recordings` that holds the demonstrated hand or joints.", ""
    )
    cyclic: bool | None = setting(
        "True for a rhythmic movement, false for a discrete one. By default, this is detected "
        "from the demonstrations.",
        None,
    )
    recentre: bool = setting(
        "In a rhythmic movement, measure a small oscillation from its own turning points, so that "
        "the robot also keeps time with smaller swings than were demonstrated.",
        False,
    )
    placement: Pose = setting("Transform from the recordings' frame to the robot's frame.", Pose())
    axis: Vector | None = setting(
        "Direction along which the target's position and velocity are measured to give its phase. "
        "By default, it is estimated from the demonstrations.",
        None,
    )
    lead: float = setting(
        "Latency compensation: the robot responds this much earlier than demonstrated [s].",
        0.0,
        within=(0, 5),
    )
    clock: bool = setting(
        "Use a time-driven phase, so that the robot moves first instead of following the target's "
        "phase.",
        False,
    )
    plain: bool = setting(
        "Fit the paper's formulation, without cross-validating the timing.", False
    )
    memory: bool = setting(
        "Add history features (the target's start and recent path) and via-point features to the "
        "model's input, if cross-validation shows that they help.",
        False,
    )
    retrace: bool = setting(
        "When the target withdraws, move the robot back along the mean demonstrated path.", True
    )
    fast: bool = setting(
        "Make inverse kinematics use the robot's slow joints less, so that the end-effectors can "
        "move faster.",
        False,
    )
    mirror: bool = setting(
        "Mirror the one recorded hand, which drives the first link of `robot.hands`, to get the "
        "second link's motion. The mirror is the x-z plane through the target.",
        False,
    )
    perturbation: Vector = setting(
        "Data augmentation for a recorded hand: add copies of each demonstration with the target "
        "offset by plus and minus this distance along x, y and z [m].",
        (0.0, 0.0, 0.0),
        within=(0, 9),
    )
    follow: Vector = setting(
        "Fraction of `teaching.perturbation` by which the end-effectors are offset too, along x, "
        "y and z.",
        (0.0, 1.0, 1.0),
        within=(-2, 2),
    )


@dataclass(frozen=True)
class Scenario:
    robot: Robot = setting("The robot's description, its driven joints and its end-effectors.")
    policy: PolicySettings = setting("The model to run, and overrides of its coupling.")
    teaching: Teaching = setting(
        "How demonstrations are retargeted to the robot and fitted, by `ppmp fit --scenario`, "
        "`ppmp teach` and `ppmp train`."
    )
    target: Target = setting("The colour, size and shape of the object that the camera tracks.")
    camera: Camera = setting(
        "The RGB-D camera's pose in the robot's frame, and the source of its images."
    )
    tracker: TrackerSettings = setting(
        "A motion-capture system or another tracker, which replaces the camera."
    )
    record: Second = setting(
        "What `ppmp record` records as the response: a second tracked hand or, by default, the "
        "robot's joints."
    )
    limits: Limits = setting("Limits that the bridge enforces in addition to the URDF's.")
    link: LinkSettings = setting(
        "The connection to a real robot, by UDP or ros2_control. Simulations ignore it."
    )
    stop: StopSettings = setting("A stop button or a dead man's switch for a real robot.")
    meeting: MeetingSettings = setting(
        "The conditions under which the end-effector and the person's hand count as having met."
    )
    gripper: GripperSettings = setting(
        "The gripper's interface, and what the gripper does in a handover."
    )
    force: ForceSettings = setting(
        "The wrist force sensor, with which a giving robot detects the person's pull."
    )
    cost: CostSettings = setting("The cost that learning minimises.")
    learning: LearningSettings = setting(
        "The budget and the exploration noise of the PI^BB policy search."
    )
    simulation: Simulation = setting("The simulated task, servos, person, ball and sensor.")

    @property
    def handover(self) -> HandoverSettings:
        """A separation that a scenario inherits must not keep its hands from meeting."""
        nearest = self.limits.separation + 2 * MARGIN if self.limits.separation else 0.0
        meeting = replace(self.meeting, distance=max(self.meeting.distance, nearest))
        return HandoverSettings(meeting=meeting, gripper=self.gripper, force=self.force)

    def with_model(self, path: str | None) -> "Scenario":
        """Itself, unless a model is given in place of its own."""
        if not path:
            return self
        return replace(self, policy=replace(self.policy, model=os.path.abspath(path)))


def shipped() -> list[str]:
    return sorted(path.stem for path in DATA.glob("*.yaml"))


def load_scenario(name: str, instead: Mapping[str, str] | None = None) -> Scenario:
    """Read a shipped scenario by its name, or a file by its path.

    ``instead`` names a shipped scenario to read wherever another is named or extended.
    """
    instead = instead or {}
    path = _find(instead.get(name, name), Path())
    values = _read(path, (), instead)
    try:
        if isinstance(robot := values.get("robot"), dict):
            _as_lists(robot)
            if isinstance(robot.get("urdf"), str):
                robot["urdf"] = description_file(robot["urdf"])
        scenario = parse(Scenario, values)
        stream_bounds(scenario.robot, scenario.limits)
        _check_handover(scenario)
    except PPMPError as error:
        raise PPMPError(f"{path}: {error}") from None
    return scenario


def bases(name: str) -> list[Path]:
    """The files of a scenario that loads: its own, and those that it extends."""
    paths = [_find(name, Path())]
    while base := parse_yaml(read_text(paths[-1]), paths[-1]).get("extends"):
        paths.append(_find(str(base), paths[-1].parent))
    return paths


def _as_lists(robot: dict[str, Any]) -> None:
    """A scenario maps joints to positions. ROS parameters cannot, so ``Robot`` has lists."""
    if "joints" in robot:
        if not isinstance(joints := robot["joints"], dict) or "home" in robot:
            raise PPMPError(
                "robot.joints must give each joint's home position, as in {elbow: -0.9}."
            )
        robot |= {"joints": list(joints), "home": list(joints.values())}
    if parked := robot.pop("parked", None):
        if not isinstance(parked, dict) or "parked_at" in robot:
            raise PPMPError("robot.parked must give each joint's position, as in {torso: 0.2}.")
        robot |= {"parked": list(parked), "parked_at": list(parked.values())}
    if poses := robot.pop("poses", None):
        if not (isinstance(poses, dict) and all(isinstance(at, dict) for at in poses.values())):
            raise PPMPError("robot.poses must give each pose's joints, as in {bin: {elbow: 0.4}}.")
        robot["poses"] = [
            {"name": str(name), "joints": list(at), "at": list(at.values())}
            for name, at in poses.items()
        ]


def _check_handover(scenario: Scenario) -> None:
    if (frame := scenario.force.frame) and not Tool(scenario.robot).knows(frame):
        raise PPMPError(f'force.frame: the robot has no link "{frame}".')
    meeting, separation = scenario.handover.meeting, scenario.limits.separation
    if meeting.sees_object and scenario.tracker.used:
        raise PPMPError(
            "meeting.aim: object needs a camera, and this scenario uses a tracker instead."
        )
    if meeting.offset and separation:
        length, least = math.hypot(*meeting.offset), separation + MARGIN
        if length < least - 1e-9:
            raise PPMPError(
                f"meeting.offset is {length:.3g} m long, and limits.separation keeps the fingers "
                f"{least:.3g} m from the hand, with its margin. Lengthen the offset."
            )
    elif meeting.distance > scenario.meeting.distance:
        warn(
            f"meeting.distance is raised to {meeting.distance:.3g} m, to allow for "
            "limits.separation."
        )


def _find(name: str, folder: Path) -> Path:
    if name in shipped():
        return DATA / f"{name}.yaml"
    if name.endswith(".ppmp"):
        raise PPMPError(f"{name}: this is a model. Name a scenario, and pass it with --model.")
    if not (folder / name).is_file():
        raise PPMPError(
            f'no scenario "{name}". Give a YAML file, or one of {", ".join(shipped())}.'
        )
    return folder / name


def _read(path: Path, extenders: tuple[Path, ...], instead: Mapping[str, str]) -> dict[str, Any]:
    """A file's values over those of the scenario that it extends, with absolute paths."""
    if path.resolve() in extenders:
        raise PPMPError(f"{path}: it extends itself.")
    if len(extenders) > MAX_EXTENDERS:
        raise PPMPError(f"{path}: the limit is {MAX_EXTENDERS} scenarios that extend each other.")
    values = parse_yaml(read_text(path, MAX_BYTES), path)
    if not isinstance(values, dict):
        raise PPMPError(f'{path}: a scenario holds keys and values, starting "version: {VERSION}".')
    version = values.pop("version", None)
    if isinstance(version, int) and version > VERSION:
        raise PPMPError(
            f"{path}: its version, {version}, is newer than this release. Upgrade PPMP."
        )
    if version != VERSION:
        raise PPMPError(f'{path}: it needs the line "version: {VERSION}".')
    for section, key in _PATHS:
        given = values[section].get(key) if isinstance(values.get(section), dict) else None
        if key == "urdf" and re.match(r"topic:|\w+://", str(given)):
            continue
        if given and (key not in ("function", "task") or ".py:" in str(given)):
            values[section][key] = _beside(path, given)
    if "extends" not in values:
        return values
    name = str(values.pop("extends"))
    base = _find(instead.get(name, name), path.parent)
    inherited = _read(base, (*extenders, path.resolve()), instead)
    simulation = values.get("simulation")
    task = simulation.get("task") if isinstance(simulation, dict) else None
    if name in shipped() and task not in (None, *WITH_A_PERSON):  # its target is no person's hand
        inherited.get("limits", {}).pop("separation", None)
    return _merge(inherited, values)


def _beside(scenario: Path, value: object) -> object:
    """A path, or a list of them, as seen from the scenario's folder."""
    if isinstance(value, list):
        return [_beside(scenario, each) for each in value]
    if isinstance(value, str):
        return str(scenario.resolve().parent / Path(value).expanduser())
    return value


def _merge(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = base | changes
    whole = {"joints", "parked"}  # another robot's replace ours
    for key in base.keys() & changes.keys() - whole:
        if isinstance(base[key], dict) and isinstance(changes[key], dict):
            merged[key] = _merge(base[key], changes[key])
    return merged
