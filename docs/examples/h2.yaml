# The handover on a Unitree H2. Put its maker's URDF beside this file; the meshes are not needed.
# The URDF is in Unitree's repository unitree_ros. Then:
#   ./ppmp synthesize h2.yaml -o takes
#   ./ppmp fit takes --target giver --response taker --scenario h2.yaml -o h2.ppmp
#   ./ppmp demo h2.yaml
version: 1
extends: handover

robot:
  urdf: H2.urdf
  hands: [right_hand_link]
  hand_offset: [0.06, 0, 0]
  root:
    position: [0, 0, 1.0]  # the pelvis of the standing robot
  joints:  # the legs are left out, and so stay fixed
    waist_yaw_joint: 0
    waist_roll_joint: 0
    waist_pitch_joint: 0
    left_shoulder_pitch_joint: 0.2
    left_shoulder_roll_joint: 0.2
    left_shoulder_yaw_joint: 0
    left_elbow_joint: 0.6
    left_wrist_roll_joint: 0
    left_wrist_pitch_joint: 0
    left_wrist_yaw_joint: 0
    right_shoulder_pitch_joint: 0.2
    right_shoulder_roll_joint: -0.2
    right_shoulder_yaw_joint: 0
    right_elbow_joint: 0.6
    right_wrist_roll_joint: 0
    right_wrist_pitch_joint: 0
    right_wrist_yaw_joint: 0

policy:
  model: h2.ppmp
