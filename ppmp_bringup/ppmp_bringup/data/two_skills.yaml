# The person waves, or hands something over. The robot tells which, and waves back or takes it.
version: 1
extends: handover

policy:
  model: two_skills.ppmp

simulation:
  task: two_skills
