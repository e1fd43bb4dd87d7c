"""What a table's values say of the theory that made them."""
