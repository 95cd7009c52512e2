"""Where frames come from, and where their camera is."""
