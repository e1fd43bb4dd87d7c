"""The physics: the coupling, the splitting functions and the evolution kernel k(s)."""
