"""Reads what a user types: numbers with their units, lists, choices and formulas."""
