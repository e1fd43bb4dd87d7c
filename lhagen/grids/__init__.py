"""The LHAPDF format: finding, reading, interpolating and writing sets, and placing knots. No physics."""
