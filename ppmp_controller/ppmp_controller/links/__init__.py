"""The ways to a robot: UDP, and the controllers of ros2_control."""
