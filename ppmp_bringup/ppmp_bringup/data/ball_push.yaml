# The robot reaches out for a basketball on a string, gives way with it, and pushes it back.
version: 1
extends: ball_push_paper

robot:
  joints:  # leaning back, with the elbows out, so that the forearms clear the chest
    waist_yaw_joint: 0
    waist_roll_joint: 0
    waist_pitch_joint: -0.2
    left_shoulder_pitch_joint: -0.15
    left_shoulder_roll_joint: 0.5
    left_shoulder_yaw_joint: -0.6
    left_elbow_joint: -2.1
    left_wrist_yaw_joint: 0
    left_wrist_pitch_joint: -0.8
    left_wrist_roll_joint: 0
    right_shoulder_pitch_joint: -0.15
    right_shoulder_roll_joint: -0.5
    right_shoulder_yaw_joint: 0.6
    right_elbow_joint: -2.1
    right_wrist_yaw_joint: 0
    right_wrist_pitch_joint: -0.8
    right_wrist_roll_joint: 0

policy:
  model: ball_push.ppmp

teaching:
  recordings: [ball_push_synthetic.csv]
  lead: 0.16
  fast: true
  perturbation: [0.25, 0.15, 0.1]
  follow: [0.4, 0.15, 0]  # along the swing, so that the hands find a ball that hangs still

cost:
  kind: catching

learning:
  updates: 30
  rollouts: 15
  seconds: 8.5
  stiffness_noise: 6
  shift_noise_deg: 6
  reshape_noise: 0.12
  decay: 0.95
  from_rest: true
