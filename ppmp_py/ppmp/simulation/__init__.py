"""Runs of a scenario in the simulated lab, offline or on the live graph."""
