"""What is drawn of a running graph, for RViz and for the live page alike."""
