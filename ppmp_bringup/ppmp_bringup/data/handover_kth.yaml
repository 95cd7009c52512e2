# The robot stands in for the taker of the KTH handover recordings. Fit a model on them and pass
# it with --model: see docs/results.md.
version: 1
extends: handover

policy:
  model: null

teaching:
  # Their origin is midway between the two chests, and their x points at the taker.
  placement:
    position: [0.62, 0, 1.3]
    rpy: [0, 0, 3.14159265]

simulation:
  person:
    rest: [1.0, 0.25, 1.05]
