# The robot gives: its phase follows the clock, and its position the person's hand.
version: 1
extends: handover

policy:
  model: handover_give.ppmp
  pause: 1.5

teaching:
  clock: true

simulation:
  person:
    role: taker
