"""From an observation of the target to a joint reference."""
