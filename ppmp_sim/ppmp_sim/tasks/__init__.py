"""What the lab holds besides the robot: a file for each task."""
