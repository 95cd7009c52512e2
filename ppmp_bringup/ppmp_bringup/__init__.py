"""Scenarios, launch files, the robot description and the ppmp command."""
