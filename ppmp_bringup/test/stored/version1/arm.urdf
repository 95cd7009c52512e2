<robot name="arm">
  <link name="base"/>
  <link name="hand"/>
  <joint name="elbow" type="revolute">
    <parent link="base"/><child link="hand"/>
    <limit lower="-1" upper="1" effort="9" velocity="3"/>
  </joint>
</robot>
