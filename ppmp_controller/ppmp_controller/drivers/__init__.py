"""The ways to a robot: UDP and its wire protocol, and ros2_control."""
