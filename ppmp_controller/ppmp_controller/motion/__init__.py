"""From references to set-points within the limits."""
