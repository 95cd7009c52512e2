"""From a scenario to the nodes that run it. The launch files and the commands both start these."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ppmp_bringup.bags.settings import PlaySettings, RecordSettings
from ppmp_bringup.isolation import free_port, web_port
from ppmp_bringup.namespaces import absolute
from ppmp_bringup.plant import plant
from ppmp_bringup.scenario import DATA, Scenario
from ppmp_bringup.trials.table import LogSettings, Table
from ppmp_controller.bridge import BridgeSettings, watches_hand
from ppmp_controller.drivers.driver import LinkSettings
from ppmp_controller.handover.settings import RISK_OF_SIGHT, ForceSettings, HandoverSettings
from ppmp_core import Model, Policy, PPMPError
from ppmp_core.errors import warn
from ppmp_core.io.extras import require
from ppmp_core.io.files import PathLike
from ppmp_core.recordings.readers.bag import Bag
from ppmp_core.robots.mounting import description
from ppmp_core.robots.pose import Pose
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.workspace import Workspace
from ppmp_core.settings import checked, flatten
from ppmp_learning.settings import LearnerSettings, RolloutSettings
from ppmp_perception.detectors import prepare
from ppmp_perception.settings import Camera, HeldSettings, PerceptionSettings, TrackerSettings
from ppmp_perception.sources.bags import as_recorded
from ppmp_ros.simulated_clock import VARIABLE, SimulatedClock
from ppmp_sim.settings import FINGER_STATES, GRIPPER, TRACKER, WRIST, Replay, SimSettings
from ppmp_viz.palette import TARGET
from ppmp_viz.settings import VizSettings, WebSettings

MAX_HOLD = 5.0
"""A real robot's ``limits.max_hold``, unless its scenario has another [s]."""


@dataclass(frozen=True)
class NodeSpec:
    """Of our own nodes, ``executable`` is a console script, and a module in ``folder``."""

    package: str
    executable: str
    name: str
    parameters: dict[str, Any]
    namespace: str = ""
    remappings: dict[str, str] = field(default_factory=dict)
    arguments: tuple[str, ...] = ()
    folder: str = ""
    environment: dict[str, str] = field(default_factory=dict)

    @property
    def module(self) -> str:
        return ".".join(filter(None, (self.package, self.folder, self.executable)))

    @property
    def onlooker(self) -> bool:
        """The rest of the graph goes on if such a node ends."""
        return self.package in ("rviz2", "ppmp_viz")

    @property
    def label(self) -> str:
        return f"{self.namespace}/{self.name}".lstrip("/")


def check_fit(model: Model, robot: Robot, path: str) -> None:
    if sorted(model.response_names) != sorted(robot.joints) or len(model.target_names) != 3:
        raise PPMPError(
            f"{path}: it maps {', '.join(model.target_names)} to "
            f"{', '.join(model.response_names)}, not a 3-D target to this robot's joints. To "
            "retarget a recorded hand to the joints, fit with --scenario."
        )
    if (urdf := model.provenance.get("robot", {}).get("urdf")) not in (None, Path(robot.urdf).name):
        warn(f"{path}: it was fitted for {urdf}, and this robot is {Path(robot.urdf).name}.")
    if model.frame not in ("", robot.frame):
        raise PPMPError(f'{path}: its frame is "{model.frame}", not "{robot.frame}".')


def robot_policy(scenario: Scenario) -> Policy:
    policy = scenario.policy.load()
    check_fit(policy.model, scenario.robot, scenario.policy.model)
    return policy


def sim_settings(scenario: Scenario, **run: Any) -> SimSettings:
    """``run`` holds what varies from run to run: seconds, seed, render, replay, out."""
    camera = Pose(scenario.camera.position, scenario.camera.rpy)
    if camera == Pose():  # as with motion capture, or before calibration
        person = scenario.simulation.person
        beside = person.meet + np.array([0.0, -1.05, 0.45]) @ person.axes
        camera = Pose(tuple(beside.tolist()), (0.0, 0.45, 1.4 + person.bearing))
    limits = scenario.limits
    shown: dict[str, Any] = {
        "planes": limits.planes,
        "boxes": limits.boxes,
        "gripper": scenario.gripper,
        "offset": scenario.meeting.offset,
    }
    shown |= {"tracked": scenario.tracker.used, "tracker": scenario.tracker.placement or Pose()}
    return checked(SimSettings(scenario.robot, camera, scenario.simulation, **shown, **run))


def robot_graph(scenario: Scenario) -> list[NodeSpec]:
    """For a real robot, which only a call arms."""
    limits = replace(scenario.limits, max_hold=scenario.limits.max_hold or MAX_HOLD)
    handover = scenario.handover
    if handover.by_sight and not handover.gripper.release_on:
        warn(f"{RISK_OF_SIGHT}. Set force.topic; or to accept that, gripper.release_on: sight.")
    bridge = BridgeSettings(scenario.robot, limits, scenario.link, scenario.stop, **vars(handover))
    return [*eyes(scenario), _ppmp(scenario), _bridge(bridge)]


def eyes(scenario: Scenario) -> list[NodeSpec]:
    if scenario.camera.source == "none" and not scenario.tracker.used:
        return []
    return [_perception(scenario, scenario.camera, scenario.tracker)]


def slowed(scenario: Scenario, speed: float) -> Scenario:
    if not 0.001 <= speed <= 1:
        raise PPMPError(f"speed must be from 0.001 to 1, not {speed:g}.")
    return replace(scenario, limits=replace(scenario.limits, speed=speed * scenario.limits.speed))


def placed(nodes: Sequence[NodeSpec], namespace: str, sim_time: bool) -> list[NodeSpec]:
    """The same nodes in a namespace, and on ``/clock`` if ``sim_time``."""
    clock, full = {"use_sim_time": True} if sim_time else {}, absolute(namespace)
    return [replace(node, namespace=full, parameters=node.parameters | clock) for node in nodes]


def sim_graph(
    scenario: Scenario, sim: SimSettings, extras: Sequence[NodeSpec] = (), armed: bool = True
) -> list[NodeSpec]:
    """The simulator comes first, and all are on its clock.

    The scenario's link and source may be real, so they are not used.
    """
    port = free_port()
    limits = replace(scenario.limits, max_hold=None)  # nobody would arm it again
    link, handover = LinkSettings(port=port), simulated_handover(scenario, sim.fingers)
    bridge = BridgeSettings(scenario.robot, limits, link, auto_arm=armed, **vars(handover))
    sim = replace(sim, port=port, render=sim.render and not sim.tracked)
    tracker = TrackerSettings(TRACKER, **vars(sim.tracker)) if sim.tracked else TrackerSettings()
    senses = [_perception(gloved(scenario), Camera(**vars(sim.camera)), tracker)]
    nodes = [
        NodeSpec("ppmp_sim", "sim_node", "sim", flatten(sim)),
        *(senses if sim.render or sim.tracked else []),
        _ppmp(scenario),
        _bridge(bridge),
        *extras,
    ]
    clock = {VARIABLE: SimulatedClock.create()}
    return [replace(node, environment=clock) for node in nodes]


def held_settings(scenario: Scenario) -> HeldSettings | None:
    """None unless the camera is to look for the object."""
    meeting = scenario.meeting
    if not (meeting.sees_object and meeting.offset):
        return None
    return HeldSettings(scenario.robot, meeting.offset, meeting.max_width)


def gloved(scenario: Scenario) -> Scenario:
    """The simulated person has no bare hand to find, so they wear a glove of ``target.color``."""
    return replace(scenario, target=replace(scenario.target, detector="color"))


def simulated_handover(scenario: Scenario, fingers: bool) -> HandoverSettings:
    """The simulated gripper tells no more than the scenario's would; without fingers, nothing."""
    real, gripper = scenario.handover, scenario.gripper
    if gripper.on_meeting == "none":
        return real
    tells = fingers and (gripper.action or gripper.joint)
    feels = fingers and real.can_feel and real.force.topic
    release_on = gripper.release_on if fingers else "sight"
    gripper = replace(gripper, action="", service=GRIPPER, repeat=True, release_on=release_on)
    gripper = replace(gripper, joint="finger" if tells else "", joint_topic=FINGER_STATES)
    force = ForceSettings(WRIST if feels else "", pull=real.force.pull)
    return replace(real, gripper=gripper, force=force)


def rollout_server(scenario: Scenario, wait_for_operator: bool, reset: str = "") -> NodeSpec:
    settings = RolloutSettings(
        scenario.robot, for_rollouts(scenario).cost, wait_for_operator, reset
    )
    return NodeSpec("ppmp_learning", "rollout_node", "rollout", flatten(settings))


def for_rollouts(scenario: Scenario) -> Scenario:
    """A task of the user's brings its own cost, unless the scenario names another."""
    simulation, cost = scenario.simulation, scenario.cost
    if simulation.own_task and not cost.function:
        cost = replace(cost, function=simulation.task)
    return replace(scenario, cost=cost)


def training_graph(
    scenario: Scenario,
    simulators: int,
    servers: Sequence[str],
    seed: int,
    render: bool,
    replay: Replay | None = None,
) -> list[NodeSpec]:
    """The learning node first; then each simulator's graph, in a namespace of its own."""
    nodes, names = [], list(servers)
    for number in range(1, simulators + 1):
        sim = sim_settings(scenario, seed=seed + number, render=render)
        sim = replace(sim, replay=replay or sim.replay)
        graph = sim_graph(scenario, sim)
        graph.append(rollout_server(scenario, wait_for_operator=False, reset="sim/reset"))
        nodes += [replace(node, namespace=f"/sim{number}") for node in graph]
        names.append(f"/sim{number}/rollout")
    where = "robots" if servers else f"live {replay}" if replay else "live"
    learner = LearnerSettings(scenario.learning, tuple(names), plant(scenario, where))
    return [NodeSpec("ppmp_learning", "learning_node", "learning", flatten(learner)), *nodes]


def recorders(scenario: Scenario, sim: SimSettings, bag: str, images: bool) -> list[NodeSpec]:
    """With the node that makes the markers."""
    settings = flatten(RecordSettings(scenario.robot, sim.camera, bag, images and not sim.tracked))
    return [
        NodeSpec("ppmp_bringup", "record_node", "record", settings, folder="bags"),
        _viz(scenario),
    ]


def logger(scenario: Scenario, folder: str) -> NodeSpec:
    """Raises now if the log cannot be kept there."""
    check_loggable(scenario, folder)
    settings = flatten(LogSettings(os.path.abspath(folder)))
    return NodeSpec("ppmp_bringup", "log_node", "log", settings, folder="trials")


def check_loggable(scenario: Scenario, folder: PathLike) -> None:
    if not watches_hand(scenario.handover, scenario.limits):
        raise PPMPError(
            "a log has a row for each handover, and this scenario has none. "
            "It needs a gripper, limits.separation or meeting.offset."
        )
    Table(folder).close()


def viewer(sim: SimSettings) -> NodeSpec:
    return NodeSpec("ppmp_sim", "view_node", "view", flatten(sim))


def live_page(scenario: Scenario, port: int, bridge: bool = True, report: str = "") -> NodeSpec:
    """A ``port`` of 0 stands for a free one."""
    require("the live page", "viser", "mink", "trimesh")
    settings = WebSettings(
        **vars(_drawn(scenario)),
        port=web_port(port),
        bridge=bridge,
        task=_task(scenario),
        report=report,
    )
    return NodeSpec("ppmp_viz", "web_node", "web", flatten(settings))


def rviz_graph(scenario: Scenario, describe: bool) -> list[NodeSpec]:
    """The markers and RViz; with ``describe``, also the robot's description and its transforms."""
    robot = scenario.robot
    configuration = ("-d", str(DATA / "ppmp.rviz"), "-f", robot.frame)
    nodes = [
        _viz(scenario),
        NodeSpec("rviz2", "rviz2", "rviz", {}, arguments=configuration),
    ]
    if describe:
        name = "robot_state_publisher"
        nodes.append(NodeSpec(name, name, name, {"robot_description": description(robot)}))
    return nodes


def replay_graph(
    scenario: Scenario, path: str, images: bool, rate: float, loop: bool = False
) -> list[NodeSpec]:
    """The player first. Only the nodes' inputs are played, and there is no bridge to arm."""
    recorded, nodes = Bag(path).topics, [_ppmp(scenario)]
    camera = as_recorded(scenario.camera, recorded)
    topics = camera.topics[: 2 if camera.calibration else 3]
    sees = scenario.camera.source != "none" and not scenario.tracker.used
    if images and sees and set(topics) <= set(recorded):
        topics += [name for name in ("/tf", "/tf_static") if camera.tf and name in recorded]
        nodes.append(_perception(scenario, camera, TrackerSettings()))
    elif recorded.get("/target") == "geometry_msgs/msg/PointStamped":
        topics = ["/target"]
    else:
        raise PPMPError(
            f"{path}: it needs {', '.join(topics)}, or else a PointStamped on /target. "
            f"It has: {', '.join(recorded)}."
        )
    settings = flatten(checked(PlaySettings(path, tuple(topics), rate, loop)))
    player = NodeSpec("ppmp_bringup", "play_node", "play", settings, folder="bags")
    return [player, *placed(nodes, "", True)]


def _perception(scenario: Scenario, camera: Camera, tracker: TrackerSettings) -> NodeSpec:
    if not tracker.used:
        prepare(scenario.target)
    settings = flatten(PerceptionSettings(scenario.target, camera, scenario.robot.frame, tracker))
    if held := held_settings(scenario):
        settings |= flatten(held) | {"find_object": True}
    return NodeSpec("ppmp_perception", "perception_node", "perception", settings)


def _viz(scenario: Scenario) -> NodeSpec:
    return NodeSpec("ppmp_viz", "viz_node", "viz", flatten(_drawn(scenario)))


def _drawn(scenario: Scenario) -> VizSettings:
    limits = {each.name: getattr(scenario.limits, each.name) for each in fields(Workspace)}
    lab, radius, rgb = scenario.simulation, scenario.target.radius, TARGET
    if watches_hand(scenario.handover, scenario.limits):
        rgb = lab.person.glove_rgb
    model, offset = scenario.policy.model, scenario.meeting.offset
    return VizSettings(scenario.robot, model, Workspace(**limits), radius, rgb, offset)


def _task(scenario: Scenario) -> str:
    by_gripper = {
        "close": "The robot takes an object from the person's hand, and brings it home.",
        "open": "The robot holds an object out, and lets go once the person takes it.",
    }
    by_task = {
        "ball_push": "The robot catches the swinging ball, and pushes it back.",
        "handover": "The robot's end-effector meets the person's hand, in time with it.",
        "two_skills": "The robot tells a reach from a wave, and answers each in kind.",
    }
    usual = by_task.get(scenario.simulation.task, "The robot keeps time with the target.")
    return by_gripper.get(scenario.gripper.on_meeting, usual)


def _ppmp(scenario: Scenario) -> NodeSpec:
    robot_policy(scenario)
    return NodeSpec("ppmp_controller", "ppmp_node", "ppmp", flatten(scenario.policy))


def _bridge(settings: BridgeSettings) -> NodeSpec:
    return NodeSpec("ppmp_controller", "bridge_node", "bridge", flatten(settings))
