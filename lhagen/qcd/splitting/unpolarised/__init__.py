"""Space-like, unpolarised splitting functions."""
