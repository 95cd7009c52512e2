from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from ppmp_bringup.scenario import DATA, load_scenario
from ppmp_core.io.files import read_text


def test_a_scenario_takes_its_robot_from_a_latched_topic(graph, tmp_path):
    text = read_text(DATA / "upper_body.urdf")
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    graph.node.create_publisher(String, "lab/robot_description", latched).publish(String(data=text))
    path = tmp_path / "mine.yaml"
    path.write_text("version: 1\nextends: handover\nrobot: {urdf: 'topic:/lab/robot_description'}")
    assert read_text(load_scenario(str(path)).robot.urdf) == text
