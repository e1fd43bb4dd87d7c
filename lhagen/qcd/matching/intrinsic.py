"""How a heavy quark h that is present below its threshold is matched, at a scale equal to its pole mass.

With a = α_s/4π, the change is of first order:

    h' = h + a hh h           and the same for h̄
    g' = g + a gh (h + h̄)
"""

from functools import cache

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CF
from lhagen.qcd.matching.elements import Elements
from lhagen.qcd.mellin import D0, DELTA, L0, L1, X, XFunction, transforms


def one_loop(s: ComplexArray) -> Elements:
    """The coefficients of α_s/4π in Laplace space, exact."""
    gh, hh = transforms([_gh(), _hh()], s)
    return Elements(gh=gh, hh=hh)


# fmt: off
@cache
def _gh() -> XFunction:
    """A_gH, in units of α_s/4π."""
    return -2 * CF * (1 + (1 - X)**2) / X * (1 + 2*L0)


@cache
def _hh() -> XFunction:
    """A_HH = −2 C_F [(1 + x²)/(1 − x) (1 + 2 ln(1 − x))]₊, in units of α_s/4π."""
    return -2 * CF * ((2*D0 - 1 - X) * (1 + 2*L1) - 2*DELTA)
# fmt: on
