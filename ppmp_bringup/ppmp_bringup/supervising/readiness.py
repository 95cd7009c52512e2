"""Whether a lab is ready to run a scenario, judged from a few seconds of listening to it."""

import math
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from ppmp_bringup.graph import robot_policy
from ppmp_bringup.scenario import Scenario
from ppmp_controller.handover.arm import NEAR_HOME
from ppmp_controller.handover.settings import RISK_OF_SIGHT
from ppmp_controller.motion.feedback import nearest_turn
from ppmp_controller.motion.limits import stream_bounds
from ppmp_controller.safety.watchdogs import wrong_age
from ppmp_core import Command, Policy, PPMPError, Status
from ppmp_core.arrays import Array
from ppmp_core.errors import sentence
from ppmp_core.robots.clearance import Clearance
from ppmp_core.robots.poses import beyond_limits, obstacle, pose_named
from ppmp_core.robots.robot import joint_limits
from ppmp_core.robots.tool import Tool

FAR_START = 0.5
"""A joint further than this from its first reference [rad] would sweep there, unplanned."""


@dataclass(frozen=True)
class Sighting:
    """``time`` is of its arrival, on a steady clock, and ``age`` is by its stamp [s]."""

    time: float
    age: float
    frame: str
    point: tuple[float, float, float]


@dataclass
class Survey:
    """``camera_problem`` is None if perception was silent; ``link_problem`` explains no joints."""

    sim_time: bool = False
    clock_published: bool = False
    camera_problem: str | None = None
    sightings: list[Sighting] = field(default_factory=list)
    joints: Array | None = None
    link_problem: str = ""
    gripper_problem: str = ""
    force_problem: str = ""
    camera_doubt: str = ""


@dataclass(frozen=True)
class Finding:
    """``ready`` is None for what cannot be judged until something else is ready."""

    subject: str
    ready: bool | None
    words: str

    @property
    def verdict(self) -> str:
        return {True: "ok", False: "NOT READY", None: "unknown"}[self.ready]


Verdict = tuple[bool | None, str]
_NEEDS_TARGET = None, "Not checked, since there is no target."


def findings(scenario: Scenario, survey: Survey) -> list[Finding]:
    policy, command = None, None
    try:
        policy = robot_policy(scenario)
        model: Verdict = True, f"{scenario.policy.model} fits this robot."
    except PPMPError as error:
        model = False, str(error)
    if policy and survey.sightings:
        command = policy.step(0.0, np.median([each.point for each in survey.sightings], axis=0))
    verdicts = {
        "tracker" if scenario.tracker.used else "camera": _camera(scenario, survey),
        "target": _target(scenario, survey, command),
        "frames": _frames(scenario, survey, policy),
        "clocks": _clocks(scenario, survey),
        "model": model,
        "controller": _controller(scenario, survey),
        "start pose": _start_pose(scenario, survey, policy, command),
    }
    if scenario.gripper.on_meeting != "none":
        verdicts["gripper"] = _gripper(scenario, survey)
    if scenario.handover.feels:
        problem, topic = survey.force_problem, scenario.force.topic
        verdicts["force"] = (False, sentence(problem)) if problem else (True, f"{topic} arrives.")
    verdicts |= {
        f"pose {pose.name}": judge_pose(scenario, pose.name) for pose in scenario.robot.poses
    }
    return [Finding(subject, *verdict) for subject, verdict in verdicts.items()]


def _camera(scenario: Scenario, survey: Survey) -> Verdict:
    tracker = scenario.tracker
    if scenario.camera.source == "none" and not tracker.used:
        return True, "None is used: your tracker publishes the target."
    if survey.camera_problem is None:
        return False, "The perception node did not report. Try `ppmp run`, which shows its log."
    if survey.camera_problem:
        advice = "" if tracker.used else " Check the driver, and camera.source."
        return False, sentence(survey.camera_problem) + advice
    return True, f"{tracker.topic or tracker.frame} is there." if tracker.used else "Images arrive."


def _target(scenario: Scenario, survey: Survey, command: Command | None) -> Verdict:
    sightings, needed = survey.sightings, 1 / scenario.limits.timeout
    if len(sightings) < 2:
        if scenario.tracker.used:
            if survey.camera_problem != "":
                return None, "Not checked, since the tracker is not ready."
            return (
                False,
                "The tracker has lost the target. Bring it into view, and check that its pose "
                "changes.",
            )
        if scenario.camera.source == "none":
            return (
                False,
                "Nothing arrives on the topic target. Have your tracker publish a PointStamped.",
            )
        if survey.camera_problem != "":
            return None, "Not checked, since the camera is not ready."
        advice = (
            "No target is in view. Bring it into view, or teach its colour with `ppmp learn-color`."
        )
        if scenario.target.bare:
            advice = "No hand is in view. Hold one 0.25 to 2 m away, and check camera.depth_scale."
        return False, sentence(survey.camera_doubt) if survey.camera_doubt else advice
    rate = 1 / max(float(np.median(np.diff([each.time for each in sightings]))), 1e-6)
    place = ", ".join(f"{value:.2f}" for value in sightings[-1].point)
    if rate <= needed:
        return False, (
            f"It comes at {rate:.0f} Hz, and limits.timeout needs over {needed:.3g} Hz. "
            "Speed the tracker up, or raise that limit."
        )
    if command and command.status is not Status.OK:
        return False, (
            f"At ({place}) m it is far from every demonstration. Hold it where the task starts; "
            "if it is there, check the camera's pose and the tracker's unit."
        )
    doubt = f" But {survey.camera_doubt}" if survey.camera_doubt else ""
    return True, f"At ({place}) m, {rate:.0f} times a second.{doubt}"


def _frames(scenario: Scenario, survey: Survey, policy: Policy | None) -> Verdict:
    camera, wanted = scenario.camera, policy.model.frame if policy else scenario.robot.frame
    sees = camera.source != "none" and not scenario.tracker.used
    if sees and not (camera.tf or any(camera.position) or any(camera.rpy)):
        return False, "The camera has no pose. Run `ppmp calibrate`, or set camera.tf."
    if not survey.sightings:
        return _NEEDS_TARGET
    frame = survey.sightings[-1].frame
    if wanted and frame != wanted:
        return False, f'The target is in "{frame}". Publish it in "{wanted}", the model\'s frame.'
    return True, f'The target is in "{frame}".'


def _clocks(scenario: Scenario, survey: Survey) -> Verdict:
    if survey.sim_time and not survey.clock_published:
        return False, "Nothing publishes /clock. Start the simulator, or drop --use-sim-time."
    if not survey.sightings:
        return _NEEDS_TARGET
    age = median(each.age for each in survey.sightings)
    if not abs(age) <= scenario.limits.max_age:
        hint = " Or set tracker.restamp." * scenario.tracker.used
        if survey.clock_published and not survey.sim_time:
            hint = " Something publishes /clock: try --use-sim-time."
        return False, f"The target is {wrong_age(age)}{hint}"
    return True, f"The target arrives {1000 * age:.0f} ms after its capture."


def _controller(scenario: Scenario, survey: Survey) -> Verdict:
    link = scenario.link
    if survey.joints is None:
        advice = "Check the controller, and link.controller" if link.controller else "Check link"
        return False, f"{sentence(survey.link_problem)} {advice} in the scenario."
    return (
        True,
        f"{link.controller or f'The robot at {link.host}:{link.port}'} answers, and matches the "
        "scenario.",
    )


def _start_pose(
    scenario: Scenario, survey: Survey, policy: Policy | None, command: Command | None
) -> Verdict:
    if survey.joints is None or policy is None:
        return None, "Not checked, since the model or the controller is not ready."
    robot, limits = scenario.robot, joint_limits(scenario.robot)
    beyond = np.maximum(limits.lower - survey.joints, survey.joints - limits.upper)
    if beyond.max() > 1e-3:
        return False, (
            f"{robot.joints[beyond.argmax()]} is {beyond.max():.2f} beyond the URDF's limit. "
            "Check that the URDF is this robot's."
        )
    if overlaps := [
        g for g in Clearance(robot, scenario.limits).gaps(survey.joints) if g.distance < 0
    ]:
        return False, (
            f"In the robot's current pose, {overlaps[0].what}, by "
            f"{-100 * overlaps[0].distance:.1f} cm. Move it clear, or correct the scenario's "
            "limits."
        )
    tool = Tool(robot)
    away = math.dist(tool.position(survey.joints), tool.position(np.array(robot.home)))
    if scenario.gripper.on_meeting != "none" and away > NEAR_HOME:
        return False, (
            f"The end-effector is {100 * away:.0f} cm from its home position, where a handover "
            "starts. If the straight path there is free: ppmp run, and then ppmp bridge home."
        )
    if not (command and command.usable):  # a held reference is the task's start
        policy.reset()
        command = policy.step(0.0, [math.nan] * 3)
    order = [policy.model.response_names.index(name) for name in robot.joints]
    first = nearest_turn(command.position[order], survey.joints, np.isinf(limits.lower))
    gaps = np.abs(first - survey.joints)
    worst = int(gaps.argmax())
    if gaps[worst] > FAR_START:
        return False, (
            f"{robot.joints[worst]} is at {survey.joints[worst]:.2f}, and would sweep straight to "
            f"{first[worst]:.2f}. If that path is free: ppmp run, then ppmp bridge home."
        )
    return True, f"No joint is over {gaps[worst]:.2f} rad from its first reference."


def judge_pose(scenario: Scenario, name: str) -> Verdict:
    robot, bounds = scenario.robot, stream_bounds(scenario.robot, scenario.limits)
    pose, home = pose_named(robot, name), pose_named(robot, "home")
    if joint := beyond_limits(robot, pose, bounds.lower, bounds.upper):
        return False, f"{joint}."
    pose = nearest_turn(pose, home, bounds.endless)
    if what := obstacle(Clearance(robot, scenario.limits), home, pose):
        place = ", ".join(f"{value:.2f}" for value in Tool(robot).position(pose))
        return False, f"On the straight path from home to ({place}) m, {what}."
    return True, "The straight path from home is free."


def _gripper(scenario: Scenario, survey: Survey) -> Verdict:
    gripper = scenario.gripper
    if survey.gripper_problem:
        return False, sentence(survey.gripper_problem)
    tells = gripper.verify and (gripper.action or gripper.joint)
    by_sight = scenario.handover.by_sight
    caveats = ["Grasps are not verified."] * (not tells) + [sentence(RISK_OF_SIGHT)] * by_sight
    return True, " ".join(["It answers.", *caveats])
