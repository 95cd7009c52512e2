<?xml version="1.0"?>
<package format="3">
  <name>ppmp_bringup</name>
  <version>0.1.0</version>
  <description>Scenarios, launch files, the robot description and the ppmp command.</description>
  <maintainer email="maintainers@users.noreply.ppmp.example">PPMP maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>ppmp_controller</exec_depend>
  <exec_depend>ppmp_core</exec_depend>
  <exec_depend>ppmp_learning</exec_depend>
  <exec_depend>ppmp_msgs</exec_depend>
  <exec_depend>ppmp_perception</exec_depend>
  <exec_depend>ppmp_sim</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
