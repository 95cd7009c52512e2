"""The PPMP node, and the bridge that limits and streams its references to a robot."""
