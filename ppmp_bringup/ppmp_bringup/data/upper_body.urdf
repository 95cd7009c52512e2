<?xml version="1.0"?>
<!--
  A human-sized upper body on a post: 3 joints in the waist and 7 in each arm, as in the paper.
  It models no real product. base_link is on the floor below the waist, with x forward and z up.
  With every joint at zero the arms hang straight down.
-->
<robot name="upper_body">
  <material name="light"><color rgba="0.82 0.82 0.85 1"/></material>
  <material name="dark"><color rgba="0.28 0.29 0.32 1"/></material>

  <link name="base_link">
    <inertial>
      <origin xyz="0 0 0.4"/>
      <mass value="40"/>
      <inertia ixx="3" iyy="3" izz="0.5" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.47"/><geometry><cylinder radius="0.1" length="0.94"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.47"/><geometry><cylinder radius="0.1" length="0.94"/></geometry></collision>
    <visual><origin xyz="0 0 0.02"/><geometry><box size="0.5 0.5 0.04"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="waist_yaw_joint" type="revolute">
    <parent link="base_link"/><child link="waist_yaw_link"/>
    <origin xyz="0 0 1"/><axis xyz="0 0 1"/>
    <limit lower="-0.9" upper="0.9" effort="150" velocity="2.5"/>
  </joint>
  <link name="waist_yaw_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="1"/>
      <inertia ixx="0.004" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.11"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="waist_roll_joint" type="revolute">
    <parent link="waist_yaw_link"/><child link="waist_roll_link"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.4" upper="0.4" effort="250" velocity="2"/>
  </joint>
  <link name="waist_roll_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="1"/>
      <inertia ixx="0.004" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="waist_pitch_joint" type="revolute">
    <parent link="waist_roll_link"/><child link="torso"/>
    <origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-0.35" upper="0.6" effort="250" velocity="2"/>
  </joint>
  <link name="torso">
    <inertial>
      <origin xyz="0 0 0.3"/>
      <mass value="18"/>
      <inertia ixx="0.55" iyy="0.45" izz="0.17" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.27"/><geometry><box size="0.17 0.28 0.4"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.27"/><geometry><box size="0.17 0.28 0.4"/></geometry></collision>
    <visual><origin xyz="0 0 0.5"/><geometry><cylinder radius="0.04" length="0.08"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="0 0 0.62"/><geometry><sphere radius="0.1"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 0.62"/><geometry><sphere radius="0.1"/></geometry></collision>
  </link>

  <!-- The left arm -->
  <joint name="left_shoulder_pitch_joint" type="revolute">
    <parent link="torso"/><child link="left_shoulder_pitch_link"/>
    <origin xyz="0 0.2 0.42"/><axis xyz="0 1 0"/>
    <limit lower="-2.9" upper="1" effort="80" velocity="5"/>
  </joint>
  <link name="left_shoulder_pitch_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.6"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.06"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="left_shoulder_roll_joint" type="revolute">
    <parent link="left_shoulder_pitch_link"/><child link="left_shoulder_roll_link"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.35" upper="2" effort="80" velocity="5"/>
  </joint>
  <link name="left_shoulder_roll_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.4"/>
      <inertia ixx="0.0006" iyy="0.0006" izz="0.0006" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="left_shoulder_yaw_joint" type="revolute">
    <parent link="left_shoulder_roll_link"/><child link="left_upper_arm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="40" velocity="6"/>
  </joint>
  <link name="left_upper_arm">
    <inertial>
      <origin xyz="0 0 -0.14"/>
      <mass value="1.8"/>
      <inertia ixx="0.014" iyy="0.014" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.042" length="0.3"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.042" length="0.3"/></geometry></collision>
  </link>
  <joint name="left_elbow_joint" type="revolute">
    <parent link="left_upper_arm"/><child link="left_elbow_link"/>
    <origin xyz="0 0 -0.3"/><axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="0" effort="60" velocity="6"/>
  </joint>
  <link name="left_elbow_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.4"/>
      <inertia ixx="0.0004" iyy="0.0004" izz="0.0004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.047"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="left_wrist_yaw_joint" type="revolute">
    <parent link="left_elbow_link"/><child link="left_forearm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2" upper="2" effort="20" velocity="8"/>
  </joint>
  <link name="left_forearm">
    <inertial>
      <origin xyz="0 0 -0.12"/>
      <mass value="1"/>
      <inertia ixx="0.0064" iyy="0.0064" izz="0.0006" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.033" length="0.27"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.033" length="0.27"/></geometry></collision>
  </link>
  <joint name="left_wrist_pitch_joint" type="revolute">
    <parent link="left_forearm"/><child link="left_wrist_pitch_link"/>
    <origin xyz="0 0 -0.27"/><axis xyz="0 1 0"/>
    <limit lower="-1.6" upper="1.6" effort="20" velocity="8"/>
  </joint>
  <link name="left_wrist_pitch_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.15"/>
      <inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.033"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="left_wrist_roll_joint" type="revolute">
    <parent link="left_wrist_pitch_link"/><child link="left_hand"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.9" upper="0.9" effort="20" velocity="8"/>
  </joint>
  <link name="left_hand">
    <inertial>
      <origin xyz="0 0 -0.07"/>
      <mass value="0.4"/>
      <inertia ixx="0.0009" iyy="0.0007" izz="0.0003" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.075"/><geometry><box size="0.025 0.09 0.11"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 -0.075"/><geometry><box size="0.025 0.09 0.11"/></geometry></collision>
  </link>

  <!-- The right arm -->
  <joint name="right_shoulder_pitch_joint" type="revolute">
    <parent link="torso"/><child link="right_shoulder_pitch_link"/>
    <origin xyz="0 -0.2 0.42"/><axis xyz="0 1 0"/>
    <limit lower="-2.9" upper="1" effort="80" velocity="5"/>
  </joint>
  <link name="right_shoulder_pitch_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.6"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.06"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="right_shoulder_roll_joint" type="revolute">
    <parent link="right_shoulder_pitch_link"/><child link="right_shoulder_roll_link"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-2" upper="0.35" effort="80" velocity="5"/>
  </joint>
  <link name="right_shoulder_roll_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.4"/>
      <inertia ixx="0.0006" iyy="0.0006" izz="0.0006" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="right_shoulder_yaw_joint" type="revolute">
    <parent link="right_shoulder_roll_link"/><child link="right_upper_arm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="40" velocity="6"/>
  </joint>
  <link name="right_upper_arm">
    <inertial>
      <origin xyz="0 0 -0.14"/>
      <mass value="1.8"/>
      <inertia ixx="0.014" iyy="0.014" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.042" length="0.3"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.042" length="0.3"/></geometry></collision>
  </link>
  <joint name="right_elbow_joint" type="revolute">
    <parent link="right_upper_arm"/><child link="right_elbow_link"/>
    <origin xyz="0 0 -0.3"/><axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="0" effort="60" velocity="6"/>
  </joint>
  <link name="right_elbow_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.4"/>
      <inertia ixx="0.0004" iyy="0.0004" izz="0.0004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.047"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="right_wrist_yaw_joint" type="revolute">
    <parent link="right_elbow_link"/><child link="right_forearm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-2" upper="2" effort="20" velocity="8"/>
  </joint>
  <link name="right_forearm">
    <inertial>
      <origin xyz="0 0 -0.12"/>
      <mass value="1"/>
      <inertia ixx="0.0064" iyy="0.0064" izz="0.0006" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.033" length="0.27"/></geometry><material name="light"/></visual>
    <collision><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.033" length="0.27"/></geometry></collision>
  </link>
  <joint name="right_wrist_pitch_joint" type="revolute">
    <parent link="right_forearm"/><child link="right_wrist_pitch_link"/>
    <origin xyz="0 0 -0.27"/><axis xyz="0 1 0"/>
    <limit lower="-1.6" upper="1.6" effort="20" velocity="8"/>
  </joint>
  <link name="right_wrist_pitch_link">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.15"/>
      <inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.033"/></geometry><material name="dark"/></visual>
  </link>
  <joint name="right_wrist_roll_joint" type="revolute">
    <parent link="right_wrist_pitch_link"/><child link="right_hand"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.9" upper="0.9" effort="20" velocity="8"/>
  </joint>
  <link name="right_hand">
    <inertial>
      <origin xyz="0 0 -0.07"/>
      <mass value="0.4"/>
      <inertia ixx="0.0009" iyy="0.0007" izz="0.0003" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.075"/><geometry><box size="0.025 0.09 0.11"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 -0.075"/><geometry><box size="0.025 0.09 0.11"/></geometry></collision>
  </link>
</robot>
