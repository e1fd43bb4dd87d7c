"""How the spin that quarks and gluons carry changes with Q, for a helicity input evolved at NNLO."""

import numpy as np

import lhagen


def helicity(pid, x):
    """x Δf at Q0, for a PDG id: the polarised Les Houches input."""
    ubar, dbar = -0.045 * x**0.3 * (1 - x) ** 7, -0.055 * x**0.3 * (1 - x) ** 7
    up = 1.3 * x**0.7 * (1 - x) ** 3 * (1 + 3 * x) + ubar
    down = -0.5 * x**0.7 * (1 - x) ** 4 * (1 + 4 * x) + dbar
    strange = 0.25 * (ubar + dbar)
    partons = {21: 1.5 * x**0.5 * (1 - x) ** 5, 1: down, 2: up, 3: strange, -1: dbar, -2: ubar, -3: strange}
    return partons.get(pid, 0 * x)


member = lhagen.evolve(helicity, kind="polarised", q0=1.4, order="nnlo", alphas=0.118, mc=1.5, mb=4.75)[0]

# The integral of Δf dx over x > 1e-3 is that of x Δf d ln x.
nodes, weights = np.polynomial.legendre.leggauss(40)
half_range = -np.log(1e-3) / 2
x, weights = np.exp(half_range * (nodes - 1)), half_range * weights

print("Q/GeV   quarks  gluons   (spin carried at x > 0.001)")
for q in (1.4, 3, 10, 100):
    quarks, gluons = weights @ member.singlet(x, q) / 2, weights @ member.xfxQ(21, x, q)
    print(f"{q:5g}  {quarks:7.4f} {gluons:7.4f}")
