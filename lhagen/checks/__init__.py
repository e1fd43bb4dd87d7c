"""Validation and comparison. They return findings, and print nothing."""
