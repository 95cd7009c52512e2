# Stands in for the real robot of the paper's second stage: twice the delay and half the gains.
version: 1
extends: ball_push

teaching:
  recordings: []  # training goes on from the model

learning:
  updates: 7
  rollouts: 5
  shift_noise_deg: 14  # α must grow by about 25° to make up for this robot's lag
  decay: 0.9
  eliteness: 10

simulation:
  servo:
    full_torque_error: 0.2
  sensor:
    latency: 0.1
