"""Starts nodes without launch, and watches and questions a running graph."""
