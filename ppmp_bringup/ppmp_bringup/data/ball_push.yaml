# The robot reaches out for a basketball on a string, gives way with it, and carries it back.
version: 1
extends: ball_push_paper

robot:
  joints:  # with the hands cupped, behind the ball
    waist_yaw_joint: 0
    waist_roll_joint: 0
    waist_pitch_joint: -0.09
    left_shoulder_pitch_joint: -0.7
    left_shoulder_roll_joint: 0.25
    left_shoulder_yaw_joint: -0.68
    left_elbow_joint: -2.06
    left_wrist_yaw_joint: 1.04
    left_wrist_pitch_joint: -0.37
    left_wrist_roll_joint: 0.8
    right_shoulder_pitch_joint: -0.7
    right_shoulder_roll_joint: -0.25
    right_shoulder_yaw_joint: 0.68
    right_elbow_joint: -2.06
    right_wrist_yaw_joint: -1.04
    right_wrist_pitch_joint: -0.37
    right_wrist_roll_joint: -0.8

policy:
  model: ball_push.ppmp
  coast: 2  # the ball comes 8 cm nearer in each frame

teaching:
  recordings: [ball_push_synthetic.csv]
  lead: 0.204
  fast: true
  perturbation: [0.25, 0.15, 0.1]
  follow: [0.45, 0, 0]  # along the swing, so that the hands find a ball that hangs still

cost:
  kind: catching
  catching: {touch: 0.1, reach: 1.44, jolt: 0.85, near: 0.35, retreat: 0.7, sideways: 0.08}

learning:  # with little noise, since a few millimetres change the squeeze
  updates: 10
  rollouts: 19
  seconds: 12
  stiffness_noise: 3
  shift_noise_deg: 1.5
  reshape_noise: 0.025
  max_reshape: 0.2
  decay: 0.95
  eliteness: 5

simulation:
  sensor:
    processing: 0.008  # as measured live; a catch that is this much late bounces
