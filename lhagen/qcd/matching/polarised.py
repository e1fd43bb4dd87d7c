"""How helicity distributions change when a heavy quark h becomes active, at a scale equal to its pole mass.

As for unpolarised ones, the first change is of second order. The coefficients are the operator matrix elements of
Bierenbaum, Blümlein, De Freitas, Goedicke, Klein and Schönwald, arXiv:2211.15337, in the Mellin variable n = s + 1
and continued from odd n. They were read from EKO 0.15.8's transcription, and not from the paper. The exception is hg:
that is the one in the authors' own library, libome, from which EKO differs by a sign and a factor ζ₂.
"""

from lhagen.arrays import ComplexArray
from lhagen.qcd.constants import CA, CF, TR
from lhagen.qcd.matching import unpolarised
from lhagen.qcd.matching.elements import Elements
from lhagen.qcd.sums import ODD, Sums, sums_at


def two_loop(s: ComplexArray) -> Elements:
    """The coefficients of (α_s/4π)² in Laplace space, exact, in the scheme of the splitting functions."""
    n = s + 1.0
    sums = sums_at(n, ODD)
    hq = _hq(n, sums) + _hq_change_of_scheme(n)
    return Elements(ns=unpolarised.two_loop(s).ns, gq=_gq(n, sums), gg=_gg(n, sums), hq=hq, hg=_hg(n, sums))


# fmt: off
def _gq(n: ComplexArray, sums: Sums) -> ComplexArray:
    """ΔA_gq,H."""
    s1, s2 = sums.s1, sums.s2
    return CF * TR * (n + 2) / (n * (n + 1)) * (
        4/3 * (s1**2 + s2) - 8/9 * s1 * (5*n + 2) / (n + 1) + 8/27 * (28*n**2 + 41*n + 22) / (n + 1)**2
    )


def _gg(n: ComplexArray, sums: Sums) -> ComplexArray:
    """ΔA_gg,H."""
    m = n * (n + 1)
    cf = -(15*n**8 + 60*n**7 + 82*n**6 + 44*n**5 + 15*n**4 + 4*n**2 + 12*n + 8) / m**4
    ca = (
        2/27 * (15*n**6 + 45*n**5 + 374*n**4 + 601*n**3 + 161*n**2 - 24*n + 36) / m**3
        - 4/27 * sums.s1 * (56*n + 47) / (n + 1)
    )
    return TR * (CF * cf + CA * ca)


def _hq(n: ComplexArray, sums: Sums) -> ComplexArray:
    """ΔA_Hq^PS in Larin's scheme for γ₅."""
    m = n * (n + 1)
    return -4 * CF * TR * (n + 2) / m**2 * (2 * (n - 1) * sums.s2 + (4*n**3 - 4*n**2 - 3*n - 1) / m**2)


def _hq_change_of_scheme(n: ComplexArray) -> ComplexArray:
    """The pure-singlet z_qq that leads from Larin's scheme to the usual one, for the one quark that is added."""
    return -8 * CF * TR * (n + 2) * (n**2 - n - 1) / (n * (n + 1))**3


def _hg(n: ComplexArray, sums: Sums) -> ComplexArray:
    """ΔA_Hg."""
    s1, s2, s3, sm2, sm3, sm21 = sums
    m = n * (n + 1)
    one_loop = (n - 1) / m
    cf = one_loop * (16/3*s3 - 4/3*s1**3 - 4*s1*s2) + (
        4 * (s1**2 * (3*n**2 + 3*n - 2) + s1 * (n**3 - 2*n**2 - 22*n - 36)) / (n * m)
        + 4*s2 * (n**4 + 17*n**3 + 43*n**2 + 33*n + 2) / m**2
        + 2 * (12*n**8 + 52*n**7 + 60*n**6 - 25*n**4 - 2*n**3 + 3*n**2 + 8*n + 4) / m**4
    ) / (n + 2)
    ca = one_loop * (4/3*s1**3 + 12*s1*s2 + 32/3*s3 + 16*sm2 * (s1 + 1 / (n + 1)) + 8*sm3 - 16*sm21) - 4 * (
        s1**2 * (n**2 + 4*n + 5) / (m * (n + 1)) + s1 * (n**4 + 4*n**3 - n**2 - 10*n + 2) / (m * (n + 1)**2)
        + s2 * (7*n**3 + 24*n**2 + 15*n - 16) / m**2
        - (2*n**8 + 10*n**7 + 22*n**6 + 36*n**5 + 29*n**4 + 4*n**3 + 33*n**2 + 12*n + 4) / m**4
    ) / (n + 2)
    return TR * (CF * cf + CA * ca)
# fmt: on
