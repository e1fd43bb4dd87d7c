"""Findings about a source, for `evolve` and `validate` alike. They print nothing."""
