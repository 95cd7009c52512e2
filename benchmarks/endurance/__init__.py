"""Long runs, and faults."""
