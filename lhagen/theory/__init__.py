"""What the theory is: the card, the keys and options that fill it, and the `Theory` that is built from it."""
