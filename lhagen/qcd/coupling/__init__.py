"""The couplings, and how they run."""
