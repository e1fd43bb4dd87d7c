"""What Python users hold: members, sets and uncertainties."""
