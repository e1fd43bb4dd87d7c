"""Validation and comparison: a verdict on a whole set. They return reports, and print nothing."""
