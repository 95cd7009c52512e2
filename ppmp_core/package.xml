<?xml version="1.0"?>
<package format="3">
  <name>ppmp_core</name>
  <version>0.2.0</version>
  <description>Phase Portrait Movement Primitives: the method and its files, without ROS.</description>
  <maintainer email="maintainers@users.noreply.ppmp.example">PPMP maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
