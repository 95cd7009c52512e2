"""Whether the robot may move, and why not."""
