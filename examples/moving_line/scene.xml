<!-- A turntable in front of the robot, and the part that rides on it. -->
<mujoco>
  <worldbody>
    <geom name="table" type="cylinder" pos="0.42 -0.15 0.76" size="0.18 0.02" rgba="0.3 0.32 0.36 1"/>
    <geom type="cylinder" pos="0.42 -0.15 0.37" size="0.04 0.37" rgba="0.3 0.32 0.36 1"/>
    <body name="target" mocap="true" pos="0.54 -0.15 0.825">
      <geom type="sphere" size="0.045" rgba="0.1 0.75 0.2 1" contype="0" conaffinity="0"/>
    </body>
  </worldbody>
</mujoco>
