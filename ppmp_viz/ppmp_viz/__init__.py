"""RViz markers, plots and the HTML report."""
