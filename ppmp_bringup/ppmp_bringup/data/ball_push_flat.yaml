# Flat palms, on which the ball bounces. An unfinished training run that began while these were the
# settings of ball_push resumes with them. Train it for a model of its own.
version: 1
extends: ball_push_paper

robot:
  joints:  # with the elbows out, so that the forearms clear the chest
    waist_yaw_joint: 0
    waist_roll_joint: 0
    waist_pitch_joint: -0.08
    left_shoulder_pitch_joint: -0.53
    left_shoulder_roll_joint: 0.3
    left_shoulder_yaw_joint: -0.82
    left_elbow_joint: -2.13
    left_wrist_yaw_joint: -0.42
    left_wrist_pitch_joint: -0.41
    left_wrist_roll_joint: 0.75
    right_shoulder_pitch_joint: -0.53
    right_shoulder_roll_joint: -0.3
    right_shoulder_yaw_joint: 0.82
    right_elbow_joint: -2.13
    right_wrist_yaw_joint: 0.42
    right_wrist_pitch_joint: -0.41
    right_wrist_roll_joint: -0.75

policy:
  model: ball_push.ppmp
  coast: 2  # the ball comes 8 cm nearer in each frame

teaching:
  recordings: [ball_push_flat_synthetic.csv]
  lead: 0.165
  fast: true
  perturbation: [0.25, 0.15, 0.1]
  follow: [0.3, 0.3, 0]  # along the swing, so that the hands find a ball that hangs still

cost:
  kind: catching

learning:
  updates: 17
  rollouts: 23
  seconds: 10
  stiffness_noise: 5
  shift_noise_deg: 4
  reshape_noise: 0.15
  max_reshape: 0.8
  decay: 0.95
  eliteness: 7
