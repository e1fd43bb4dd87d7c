"""From a source to initial conditions: each member's starting slice and its theory."""
