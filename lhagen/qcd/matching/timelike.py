"""How fragmentation functions change when a heavy quark h becomes active, at a scale equal to its pole mass.

A heavy quark may emit a gluon, which then fragments. To first order in a = α_s/4π, and with L = ln(μ²/m²),

    D_h = D_h̄ = a P_gq(z) (L − 1 − 2 ln z) ⊗ D_g,    P_gq = 2 C_F (1 + (1 − z)²)/z

(Cacciari, Nason and Oleari, hep-ph/0504192). The term is that of one quark, not of h + h̄: each of the two evolves by
dD_h/d ln μ² = a P_gq ⊗ D_g, which is the coefficient of L. So h + h̄ receives it twice.

At two loops only the light quarks' element is known, and none is included.
"""

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CF
from lhagen.qcd.matching.elements import Elements
from lhagen.qcd.mellin import L0, X, transforms


def one_loop(s: ComplexArray) -> Elements:
    """The coefficients of α_s/4π in Laplace space."""
    (one_quark,) = transforms([2 * CF * (1 + (1 - X) ** 2) / X * (-1 - 2 * L0)], s)
    return Elements(hg=2 * one_quark)
