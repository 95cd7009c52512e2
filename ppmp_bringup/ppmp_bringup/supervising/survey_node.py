"""Listens to a lab's camera, tracker and robot for ``ppmp check``. It sends no set-point."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, WrenchStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from ppmp_bringup.graph import eyes, placed
from ppmp_bringup.scenario import Scenario
from ppmp_bringup.supervising.command_node import Visitor, visiting
from ppmp_bringup.supervising.processes import running
from ppmp_bringup.supervising.readiness import Sighting, Survey
from ppmp_controller.bridge import Bridge, BridgeSettings
from ppmp_controller.drivers.driver import Driver
from ppmp_controller.drivers.ros2_control_node import Ros2ControlDriver
from ppmp_controller.drivers.udp import UdpDriver
from ppmp_controller.handover.gripper_node import GripperClient
from ppmp_controller.handover.wrist import Wrist
from ppmp_core.arrays import Array
from ppmp_core.errors import PPMPError
from ppmp_core.io.stamps import seconds
from ppmp_core.robots.tool import Tool
from ppmp_ros.clocks import age_of, ros_time

DISCOVERY, LISTENING, PATIENCE = 2.0, 2.0, 6.0
"""To find what runs, to measure it, and to wait for what is missing [s]."""

START_UP = 30.0  # s, for a perception node


def survey(scenario: Scenario, namespace: str, sim_time: bool) -> Survey:
    found = Survey(sim_time)
    with visiting(namespace, sim_time) as here, ExitStack() as stack:
        here.spin(DISCOVERY)
        camera_settled = stack.enter_context(_watching_target(scenario, here, namespace, found))
        stack.enter_context(_watching_robot(scenario, here, found))
        gripper = None
        try:
            if scenario.gripper.on_meeting != "none":
                gripper = GripperClient(here.node, scenario.gripper)
        except PPMPError as error:
            found.gripper_problem = str(error)
        force_problem = _watching_force(scenario, here)
        here.spin(START_UP, camera_settled)
        here.spin(PATIENCE, lambda: found.sightings and found.joints is not None)
        found.sightings.clear()
        here.spin(LISTENING)
        if gripper and gripper.problem:
            found.gripper_problem = (
                f"{gripper.problem}. Start it, correct that name, or remove the section gripper"
            )
        found.force_problem = force_problem()
        found.clock_published = bool(here.node.count_publishers("/clock"))
    return found


def present_joints(scenario: Scenario, namespace: str) -> Array:
    """Raises if the robot does not answer."""
    found = Survey()
    with visiting(namespace) as here:
        here.spin(DISCOVERY)
        with _watching_robot(scenario, here, found):
            here.spin(PATIENCE, lambda: found.joints is not None)
    if found.joints is None:
        raise PPMPError(f"cannot read the robot's joints: {found.link_problem}.")
    return found.joints


def _watching_force(scenario: Scenario, here: Visitor) -> Callable[[], str]:
    """Returns a way to ask what is wrong with the force topic, as the bridge would see it."""
    if not scenario.handover.feels:
        return str
    wrist, home = Wrist(scenario.force, Tool(scenario.robot), np.zeros(3)), scenario.robot.home

    def on_force(message: WrenchStamped) -> None:
        if abs(age_of(here.node, message.header.stamp)) <= scenario.limits.max_age:
            wrist.feel(0.0, message.header.frame_id, np.zeros(3), np.array(home), False)

    here.node.create_subscription(
        WrenchStamped, scenario.force.topic, on_force, qos_profile_sensor_data
    )
    return lambda: wrist.problem(0.0)


@contextmanager
def _watching_target(
    scenario: Scenario, here: Visitor, namespace: str, found: Survey
) -> Iterator[Callable[[], bool]]:
    """Yields whether the camera has been judged. It uses the lab's perception node, if one runs."""
    node, name, topic, own = here.node, "perception", "target", eyes(scenario)
    if (name, namespace or "/") in node.get_node_names_and_namespaces():
        own = []
    elif own:  # on a topic of its own, since an armed robot would follow the usual one
        name, topic = "ppmp_check", "ppmp_check/target"
        own = [replace(own[0], name=name, remappings={"target": topic})]

    def on_target(message: PointStamped) -> None:
        age = ros_time(node) - seconds(message.header.stamp)
        point = message.point.x, message.point.y, message.point.z
        found.sightings.append(Sighting(time.monotonic(), age, message.header.frame_id, point))

    def on_diagnostics(message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name == f"{namespace}/{name}":
                found.camera_problem = status.message if status.level == status.ERROR else ""
                doubt = status.message.removeprefix("no target in view").removeprefix("; ")
                found.camera_doubt = doubt if status.level == status.WARN else ""

    node.create_subscription(PointStamped, topic, on_target, qos_profile_sensor_data)
    node.create_subscription(DiagnosticArray, "/diagnostics", on_diagnostics, 20)
    with (
        tempfile.TemporaryDirectory(prefix="ppmp-") as folder,
        running(placed(own, namespace, found.sim_time), Path(folder)) as children,
    ):

        def ended() -> bool:
            return any(child.process.poll() is not None for child in children)

        yield lambda: not eyes(scenario) or found.camera_problem is not None or ended()
        if ended():
            found.camera_problem = children[0].obituary()


@contextmanager
def _watching_robot(scenario: Scenario, here: Visitor, found: Survey) -> Iterator[None]:
    joints, settings = scenario.robot.joints, scenario.link

    def on_state(state: Array) -> None:
        found.joints = state[0]

    def on_joint_states(message: JointState) -> None:
        by_name = dict(zip(message.name, message.position, strict=False))
        if set(joints) <= set(by_name):
            found.joints = np.array([by_name[name] for name in joints])

    if here.node.count_publishers("bridge/state") and not settings.controller:
        # That bridge has the robot's one session.
        found.link_problem = "the running bridge does not reach the robot. See ppmp bridge status"
        here.node.create_subscription(JointState, "joint_states", on_joint_states, 1)
        yield
        return
    try:
        link: Driver = (
            Ros2ControlDriver(here.node, settings, joints)
            if settings.controller
            else UdpDriver(settings, joints, scenario.limits.silence)
        )
    except PPMPError as error:
        found.link_problem = str(error)
        yield
        return
    with closing(Bridge(BridgeSettings(scenario.robot, scenario.limits), link, on_state)) as bridge:
        bridge.start()
        yield
        found.joints = None  # it must still answer now
        here.spin(0.5, lambda: found.joints is not None)
        found.link_problem = link.problem
