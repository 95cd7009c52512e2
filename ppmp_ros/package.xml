<?xml version="1.0"?>
<package format="3">
  <name>ppmp_ros</name>
  <version>0.2.0</version>
  <description>What every PPMP node shares: its main loop, its lifecycle, its clock and its meters.</description>
  <maintainer email="maintainers@users.noreply.ppmp.example">PPMP maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>ppmp_core</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
