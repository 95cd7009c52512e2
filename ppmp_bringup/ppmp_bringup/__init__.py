"""Scenarios, launch files, the robot description, and starting the graph."""

import os

# NumPy reads this on import. Sums split among threads would make a fit, and so a seed's training,
# depend on the number of cores; and idle threads would spin on the control loops' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
