"""From a camera or a tracker to the target."""
