# The handover on a Unitree G1. Put its maker's URDF beside this file; the meshes are not needed.
# The URDF is in Unitree's repository unitree_ros. Then:
#   ./ppmp synthesize g1.yaml -o takes
#   ./ppmp fit takes --target giver --response taker --scenario g1.yaml -o g1.ppmp
#   ./ppmp demo g1.yaml
version: 1
extends: handover

robot:
  urdf: g1_29dof_rev_1_0.urdf
  hands: [right_rubber_hand]
  hand_offset: [0.06, 0, 0]
  root:
    position: [0, 0, 0.79]  # the pelvis of the standing robot
  joints:  # the legs are left out, and so stay fixed
    waist_yaw_joint: 0
    waist_roll_joint: 0
    waist_pitch_joint: 0
    left_shoulder_pitch_joint: 0.3
    left_shoulder_roll_joint: 0.2
    left_shoulder_yaw_joint: 0
    left_elbow_joint: 0.6
    left_wrist_roll_joint: 0
    left_wrist_pitch_joint: 0
    left_wrist_yaw_joint: 0
    right_shoulder_pitch_joint: 0.3
    right_shoulder_roll_joint: -0.2
    right_shoulder_yaw_joint: 0
    right_elbow_joint: 0.6
    right_wrist_roll_joint: 0
    right_wrist_pitch_joint: 0
    right_wrist_yaw_joint: 0

policy:
  model: g1.ppmp

simulation:
  person:  # nearer and lower, for a small robot
    rest: [0.85, -0.15, 0.85]
    meet: [0.42, -0.13, 1.0]
    spread: [0.04, 0.12, 0.09]
