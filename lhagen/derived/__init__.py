"""Sets made from the members of other sets, with no evolution."""
