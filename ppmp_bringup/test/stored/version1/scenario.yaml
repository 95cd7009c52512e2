version: 1
robot:
  urdf: arm.urdf
  joints: {elbow: 0.5}
  hands: [hand]
  hand_offset: [-0.0125, 0.0, -0.075]
  hand_rpy: [0.0, 3.14159265, 0.0]
  frame: base_link
  root:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
policy:
  model: stroke.ppmp
  stiffness: null
  shift_deg: null
  stiffness_weights: []
  shift_weights: []
  frequency: null
  pause: null
teaching:
  recordings: [take.csv]
  target: ball
  response: hand
  cyclic: true
  recentre: true
  placement:
    position: [0.0, 0.0, 0.0]
    rpy: [0.0, 0.0, 0.0]
  axis: [1.0, 0.0, 0.0]
  lead: 0.15
  clock: false
  plain: false
  memory: false
  mirror: true
  perturbation: [0.5, 0.15, 0.2]
  follow: [0.0, 0.6, 0.0]
target:
  color: orange
  hsv: null
  radius: 0.12
  shape: ball
  lower: [-1000.0, -1000.0, -1000.0]
  upper: [1000.0, 1000.0, 1000.0]
camera:
  position: [1.1, -2.2, 1.95]
  rpy: [0.0, 0.0, 1.5708]
  tf: false
  source: realsense_ros
  color_topic: ''
  depth_topic: ''
  info_topic: ''
  tolerance: 0.008
  registered: false
  serial: ''
  recording: ''
  size: [640, 480]
  rate: 60
  frame: camera_color_optical_frame
limits:
  speed: 0.5
  velocity: []
  acceleration: [25.0]
  jerk: [600.0]
  margin: 0.03
  timeout: 0.1
  max_age: 0.3
  resume: 0.8
  silence: 0.2
  tracking_error: 0.35
link: {host: 127.0.0.1, port: 47800, key_file: '', insecure: false, controller: ''}
cost:
  function: ''
  weights: [10.0, 5.0, -20.0]
  goal: 3.0
learning:
  updates: 10
  rollouts: 10
  seconds: 30.0
  stiffness_noise: 10.0
  shift_noise_deg: 15.0
  decay: 0.9
  eliteness: 10.0
  stiffness_range: [2.0, 60.0]
  max_shift_deg: 90.0
simulation:
  task: ball_push
  servo: {full_torque_error: 0.1, damping: 0.05, acceleration: 40.0, jerk: 1500.0}
  person:
    role: giver
    rest: [1.0, -0.15, 0.95]
    meet: [0.58, -0.12, 1.2]
    spread: [0.05, 0.16, 0.12]
    glove_rgb: [0.1, 0.75, 0.2]
    glove_radius: 0.045
  ball:
    mass: 0.6
    radius: 0.12
    string: 1.5
    rest: [0.55, 0.0, 1.4]
    rgb: [0.95, 0.42, 0.08]
    start: release
    disturb_at: [10]
  sensor:
    rate: 30.0
    size: [640, 480]
    field_of_view: 0.95
    latency: 0.05
    color_noise: 4.0
    depth_noise: 0.003
    holes: 0.05
    point_noise: 0.004
    dropouts: 0.02
