# Ball pushing with the paper's cost, learning K and α alone. The hands bat the ball away.
version: 1
extends: handover

robot:
  hands: [right_hand, left_hand]  # the recorded one first
  hand_offset: [-0.0125, 0, -0.075]
  hand_rpy: [0, 3.14159265, 0]
  joints:
    waist_yaw_joint: 0
    waist_roll_joint: 0
    waist_pitch_joint: 0
    left_shoulder_pitch_joint: -0.15
    left_shoulder_roll_joint: 0.2
    left_shoulder_yaw_joint: -0.6
    left_elbow_joint: -2.1
    left_wrist_yaw_joint: 0
    left_wrist_pitch_joint: -0.8
    left_wrist_roll_joint: 0
    right_shoulder_pitch_joint: -0.15
    right_shoulder_roll_joint: -0.2
    right_shoulder_yaw_joint: 0.6
    right_elbow_joint: -2.1
    right_wrist_yaw_joint: 0
    right_wrist_pitch_joint: -0.8
    right_wrist_roll_joint: 0

policy:
  model: ball_push_paper.ppmp

teaching:
  recordings: [ball_push_paper_synthetic.csv]
  target: ball
  response: hand
  cyclic: true
  recentre: true
  axis: [1, 0, 0]
  lead: 0.15  # the camera's latency, half a frame, and the limiter's lag
  mirror: true
  perturbation: [0.5, 0.15, 0.2]
  follow: [0, 0.6, 0]  # at 1 across, nothing would damp the sideways swing

target:
  color: orange
  radius: 0.12
  shape: ball

camera:  # beside the robot, as the paper's Kinect
  position: [1.1, -2.2, 1.95]
  rpy: [0, 0, 1.5708]

simulation:
  task: ball_push
