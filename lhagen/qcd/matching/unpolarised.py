"""How the distributions change when a heavy quark h becomes active, at a scale equal to its pole mass.

With a = α_s/4π, the first change is of second order:

    q' = q + a² ns q          for each light quark and antiquark
    g' = g + a² (gq Σ + gg g)
    h + h̄ = a² (hq Σ + hg g)

The coefficients are the operator matrix elements of Buza, Matiounine, Smith and van Neerven, hep-ph/9612398.
"""

from functools import cache

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF, TR, ZETA2, ZETA3
from lhagen.qcd.matching.elements import Elements
from lhagen.qcd.mellin import D0, DELTA, L0, L1, LI2, S12, X, XFunction, transforms


def two_loop(s: ComplexArray) -> Elements:
    """The coefficients of (α_s/4π)² in Laplace space. All are exact but hg."""
    return Elements(*transforms([_ns(), _gq(), _gg(), _hq(), _hg()], s))


# fmt: off
@cache
def _ns() -> XFunction:
    """A_qq,H^NS, in units of (α_s/4π)² (Buza et al., appendix B)."""
    return CF * TR * (
        (1 + X**2) * D0 * (2/3*L0**2 + 20/9*L0) + 8/3 * (1 - X) * L0 + 224/27*D0 + 44/27 - 268/27*X
        + (-8/3*ZETA3 + 40/9*ZETA2 + 73/18) * DELTA
    )


@cache
def _gq() -> XFunction:
    """A_gq,H, in units of (α_s/4π)² (Buza et al., appendix B)."""
    return CF * TR * (4/3 * (2/X - 2 + X) * L1**2 + 8/9 * (10/X - 10 + 8*X) * L1 + (448/X - 448 + 344*X) / 27)


@cache
def _gg() -> XFunction:
    """A_gg,H, in units of (α_s/4π)² (Buza et al., appendix B)."""
    cf = -15*DELTA + 4/3 * (1 + X) * L0**3 + (6 + 10*X) * L0**2 + (32 + 48*X) * L0 - 8/X + 80 - 48*X - 24*X**2
    ca = (
        10/9*DELTA + 224/27*D0 + 4/3 * (1 + X) * L0**2 - 4/3*X*L1 + (52 + 88*X) * L0 / 9
        + (556/X - 628 + 548*X - 700*X**2) / 27
    )
    return TR * (CF * cf + CA * ca)


@cache
def _hq() -> XFunction:
    """A_Hq^PS, in units of (α_s/4π)² (Buza et al., appendix B)."""
    return CF * TR * (
        (1 + X) * (32*S12 + 16*L0*LI2 - 16*ZETA2*L0 - 4/3*L0**3)
        + (32/3/X + 8 - 8*X - 32/3*X**2) * (LI2 - ZETA2)
        + (2 + 10*X + 16/3*X**2) * L0**2 - (56/3 + 88/3*X + 448/9*X**2) * L0
        - 448/27/X - 4/3 - 124/3*X + 1600/27*X**2
    )


@cache
def _hg() -> XFunction:
    """A_Hg, in units of (α_s/4π)², in Vogt's parametrisation (hep-ph/0408244)."""
    return (
        -1.111*L1**3 - 0.400*L1**2 - 2.770*L1 - 187.8 + 249.6*X - 146.8*L0**2*L1
        - 93.68*L0 - 3.292*L0**2 - 1.556*L0**3 - 24.89/X - 0.006*DELTA
    )
# fmt: on
