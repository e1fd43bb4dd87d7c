"""The tensor charge of the up quark falls with Q: at LO like a power of the coupling, which is checked here."""

import numpy as np

import lhagen


def transversity(pid, x):
    """x h1 at Q0, for a PDG id."""
    return {2: 4.0, 1: -1.0}.get(pid, 0) * x * (1 - x) ** 3


# The integral of (h1 - its antiquark's) dx is that of x h1 d ln x.
nodes, weights = np.polynomial.legendre.leggauss(80)
half_range = -np.log(1e-9) / 2
x, weights = np.exp(half_range * (nodes - 1)), half_range * weights

theory = {"kind": "transversity", "q0": 2, "alphas": 0.3, "alphas_q": 2, "ffns": 4}
lo, nlo = (lhagen.evolve(transversity, order=order, **theory)[0] for order in ("lo", "nlo"))

print("Q/GeV       LO  formula      NLO")
for q in (2, 10, 100):
    at_lo, at_nlo = (weights @ (member.xfxQ(2, x, q) - member.xfxQ(-2, x, q)) for member in (lo, nlo))
    print(f"{q:5g}  {at_lo:7.5f}  {(lo.alphasQ(q) / 0.3) ** (4 / 25):7.5f}  {at_nlo:7.5f}")
