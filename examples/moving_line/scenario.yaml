# The hand keeps pace above a part on a turntable, as it would to pick or inspect it.
version: 1
extends: handover  # for its robot, its camera and its green target

policy:
  model: moving_line.ppmp  # learn.py writes it

teaching:
  cyclic: true
  lead: 0  # the delay is left for learning to find
  perturbation: [0.1, 0.1, 0.05]
  follow: [0, 0, 1]  # the hand goes by the part's phase, and by its position only in height

learning:
  updates: 8
  rollouts: 7
  seconds: 6
  shift_noise_deg: 15
  stiffness_noise: 1
  stiffness_range: [4, 10]  # soft, so that the tracker's noise stays out of the hand

simulation:
  scene: scene.xml
  task: task.py:MovingLine
