"""From an initial condition and targets to values."""
