"""Solutions of the evolution equation between two thresholds."""
