"""Where frames and poses come from, and where their sensor is."""
