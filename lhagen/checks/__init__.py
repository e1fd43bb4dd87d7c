"""Findings about a source that need no evolution, for `evolve` and `validate` alike."""
