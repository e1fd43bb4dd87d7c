"""Joins physics, numerics and grids: a starting slice and a theory give an operator, and that a new set."""
