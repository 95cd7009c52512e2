<?xml version="1.0"?>
<package format="3">
  <name>ppmp_py</name>
  <version>0.2.0</version>
  <description>The Python module ppmp, and the ppmp command.</description>
  <maintainer email="maintainers@users.noreply.ppmp.example">PPMP maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>ppmp_bringup</exec_depend>
  <exec_depend>ppmp_controller</exec_depend>
  <exec_depend>ppmp_core</exec_depend>
  <exec_depend>ppmp_learning</exec_depend>
  <exec_depend>ppmp_perception</exec_depend>
  <exec_depend>ppmp_sim</exec_depend>
  <exec_depend>ppmp_viz</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-scipy</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
