"""One source under one set of options: read, checked and ready to evolve."""
