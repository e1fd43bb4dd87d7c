"""Colour factors of SU(3), and the values of Riemann's ζ that the formulas use."""

from math import pi

CA = 3.0
CF = 4 / 3
TR = 0.5

ZETA2 = pi**2 / 6
ZETA3 = 1.2020569031595942
ZETA4 = pi**4 / 90
