"""What the user gives: options, run cards, formulas and sources, and the theory that they state."""
