"""How the distributions change at a threshold, a module for each kind."""
