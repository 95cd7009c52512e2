"""A robot's description, its kinematics, and poses."""
