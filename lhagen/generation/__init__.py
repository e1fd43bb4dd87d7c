"""From values to a written set."""
