"""The viz node as a process, and the RViz configuration."""

import math
from dataclasses import replace
from xml.etree import ElementTree

import yaml
from geometry_msgs.msg import PointStamped
from visualization_msgs.msg import MarkerArray

from ppmp_bringup.graph import robot_graph, rviz_graph
from ppmp_bringup.isolation import free_port
from ppmp_bringup.scenario import DATA
from ppmp_controller.drivers.driver import LinkSettings


def test_it_draws_for_rvizs_topic_and_reads_nothing_once_unwatched(graph, ball_push):
    outlet, target = graph.node.create_publisher(PointStamped, "target", 1), PointStamped()

    def publish():
        now = graph.node.get_clock().now()
        target.header.stamp, target.header.frame_id = now.to_msg(), "base_link"
        target.point.x, target.point.z = 1 + 0.5 * math.sin(4e-9 * now.nanoseconds), 1.5
        outlet.publish(target)

    graph.node.create_timer(1 / 30, publish)
    limits = replace(ball_push.limits, hand_upper=(1.0, 1.0, 2.0))
    scenario = replace(ball_push, limits=limits, link=LinkSettings(port=free_port()))
    graph.start(*robot_graph(scenario)[1:], rviz_graph(scenario, describe=False)[0])
    displays = yaml.safe_load((DATA / "ppmp.rviz").read_text())["Visualization Manager"]["Displays"]
    (topic,) = [
        each["Topic"]["Value"] for each in displays if each["Class"].endswith("MarkerArray")
    ]
    drawings = []
    watching = graph.node.create_subscription(MarkerArray, topic, drawings.append, 1)
    wanted = {"axes", "captions", "orbits", "spread", "phases", "trails", "scene", "region"}
    wanted |= {"coupling", "workspace", "bridge"}
    graph.until(lambda: drawings and {marker.ns for marker in drawings[-1].markers} == wanted)
    markers = drawings[-1].markers
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    assert outlet.get_subscription_count() == 2
    graph.node.destroy_subscription(watching)
    graph.until(lambda: outlet.get_subscription_count() == 1)


def test_the_descriptions_root_has_no_inertia_for_kdl_to_warn_of(ball_push):
    description = rviz_graph(ball_push, describe=True)[-1].parameters["robot_description"]
    links = ElementTree.fromstring(description).findall("link[inertial]")
    assert {each.get("name") for each in links} & {"base_link", "torso"} == {"torso"}


def test_the_description_hangs_from_the_robots_frame(ball_push):
    robot = replace(ball_push.robot, frame="cell", joints=("waist_yaw_joint",), home=(0.0,))
    parameters = rviz_graph(replace(ball_push, robot=robot), describe=True)[-1].parameters
    joints = ElementTree.fromstring(parameters["robot_description"]).findall("joint")
    assert [each.get("name") for each in joints if each.get("type") != "fixed"] == [
        "waist_yaw_joint"
    ]
    assert [joints[-1].find(end).get("link") for end in ("parent", "child")] == [
        "cell",
        "base_link",
    ]
