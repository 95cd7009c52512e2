"""What ``ppmp init`` finds out about an arm, and the scenario that it writes."""
